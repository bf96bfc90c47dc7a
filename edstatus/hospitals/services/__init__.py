"""The only writers. Each checks permission, and commits its change, audit entry and pages together."""
