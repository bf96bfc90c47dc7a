"""Each agency's rules as data, and the one engine that reads them. Needs no Django."""

from destinations.calls.plans.determinants import Determinant, read_determinant
from destinations.calls.plans.engine import Response, holds, respond
from destinations.calls.plans.schema import Plan, load

__all__ = ["Determinant", "Plan", "Response", "holds", "load", "read_determinant", "respond"]
