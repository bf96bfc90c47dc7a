"""Organisations, roles, sign-in and tokens."""
