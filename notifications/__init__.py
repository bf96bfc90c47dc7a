"""Getting a message to a person. Knows nothing of hospitals."""
