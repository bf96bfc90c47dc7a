"""Signing in, one's own account, and administering everyone's."""
