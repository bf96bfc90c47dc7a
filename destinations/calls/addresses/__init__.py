"""The county's address points: reading its file, and finding an address as it is typed."""
