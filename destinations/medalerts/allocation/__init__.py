"""Proposes a hospital for each patient of an incident. Pure, with no Django. docs/med-alert.md gives the priorities."""

from destinations.medalerts.allocation.plan import Plan, allocate
from destinations.medalerts.allocation.problem import ACUITIES, Capacity, Casualty, Problem, Receiver
from destinations.medalerts.allocation.together import Choice, place_together

__all__ = ["ACUITIES", "Capacity", "Casualty", "Choice", "Plan", "Problem", "Receiver", "allocate", "place_together"]
