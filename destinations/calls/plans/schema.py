"""The shipped response plans. They have the same form as one in a county file."""

import tomllib
from functools import cache
from pathlib import Path

from edstatus.county.response_plans import (
    Audience,
    Conditions,
    Effects,
    Equipment,
    Mark,
    Mode,
    Plan,
    Question,
    Refusal,
    Rule,
)

__all__ = [
    "Audience",
    "Conditions",
    "Effects",
    "Equipment",
    "Mark",
    "Mode",
    "Plan",
    "Question",
    "Refusal",
    "Rule",
    "load",
]


@cache
def load(name: str) -> Plan:
    return Plan.model_validate(tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8")))
