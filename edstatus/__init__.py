"""How each emergency department is now."""
