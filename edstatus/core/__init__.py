"""What everything needs: errors, append-only tables, acting once, and local time."""
