"""The quarterly report: its `figures`, and the `sections` and `summary` that tell them."""
