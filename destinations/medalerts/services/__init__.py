"""The only writers. Each checks permission, and commits its change, its record and its pages together."""
