"""The commands that start and keep an installation: setup, the server, its workers and backups."""
