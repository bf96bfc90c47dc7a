"""The event stream.

Screens are sent state, not history. Each web process reads the database when nudged, and every few seconds
anyway, and sends what differs. A lost nudge therefore delays a screen but never leaves it wrong.
"""
