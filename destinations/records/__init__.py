"""What the county keeps on record (sections IX and X)."""
