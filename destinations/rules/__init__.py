"""The destination decision: pure functions on frozen values. docs/destination-rules.md walks through it."""

from destinations.rules.decision import decide
from destinations.rules.inputs import Age, HospitalState, Request, Scenario
from destinations.rules.results import Choice, Reason, Recommendation

__all__ = ["Age", "Choice", "HospitalState", "Reason", "Recommendation", "Request", "Scenario", "decide"]
