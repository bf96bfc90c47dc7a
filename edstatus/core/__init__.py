"""What every app shares: errors, base views, the server and its workers."""
