"""Where a patient goes."""
