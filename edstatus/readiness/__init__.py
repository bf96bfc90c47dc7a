"""Whether a county is ready to go live, and what keeps it so: backups, e-mail and an outside monitor."""
