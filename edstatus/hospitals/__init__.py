"""Census, score, advisories, closures, reminders and the board."""
