"""The board, an ED's own desk, and the actions that lead off it."""
