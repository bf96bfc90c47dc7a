"""Current status for neighbouring systems."""
