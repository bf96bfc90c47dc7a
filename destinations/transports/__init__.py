"""The decision, the trip that follows it, routing modes and the offload clock."""
