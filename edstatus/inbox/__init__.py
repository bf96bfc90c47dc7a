"""Each user's pages, and the alarms that sound for them."""
