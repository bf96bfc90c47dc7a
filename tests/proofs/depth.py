"""PROOF_DEPTH=50 runs fifty times as many examples, and new ones each time."""

import os

from hypothesis import HealthCheck, Phase, settings

DEPTH = int(os.environ.get("PROOF_DEPTH", 1))


def examples(count, **more):
    more |= {"suppress_health_check": list(HealthCheck), "phases": set(Phase) - {Phase.explain}}
    return settings(max_examples=count * DEPTH, derandomize=DEPTH == 1, **more)
