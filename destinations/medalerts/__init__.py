"""Multi-casualty incidents: the bed poll, the plan, and tracking (VII)."""
