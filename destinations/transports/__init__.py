"""Recommending a destination from the live board, and keeping the record of it."""
