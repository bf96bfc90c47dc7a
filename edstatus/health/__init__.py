"""Whether the portal itself is well: its workers, its beat, and its pages going out."""
