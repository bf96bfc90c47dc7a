"""Contacting EMS on-call staff, and the desk where their work waits."""
