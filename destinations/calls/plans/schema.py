"""What a response plan may hold. docs/dispatch.md explains it."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

from edstatus.county.geography import Frozen

Mode = Literal["emergency", "downgraded"]
Audience = Literal["units", "group", "everyone", "supervisors"]
Equipment = Literal["any", "als", "bls", "critical_care_team", "critical_care", "bariatric", "mental_health"]
# Every entry must hold. `a|b` is either fact, and a leading `!` is neither.
Conditions = tuple[str, ...]


class Question(Frozen):
    """A tick gives the fact `key`, and a choice `key:option`."""

    key: str
    label: str
    group: str = ""
    options: dict[str, str] = {}


class Effects(Frozen):
    mode: Mode | None = None
    priority: str | None = None
    first_responder: bool | None = None
    ambulance: bool | None = None
    equipment: Equipment | None = None
    acuity: str | None = None
    type_code: str | None = None
    audience: Audience | None = None
    incident: bool | None = None
    hold: bool | None = None
    stage: bool | None = None
    parked: bool | None = None


class Rule(Frozen):
    """Rules run in order, and a later one overrides an earlier."""

    clause: str
    when: Conditions = ()
    any: tuple[str, ...] = ()  # and one of these, if there are any
    adds: tuple[str, ...] = ()
    sets: Effects = Effects()
    prompt: str = ""  # for the dispatcher
    tell: str = ""  # for responders


class Refusal(Frozen):
    clause: str
    action: Literal["cancel", "order", "priority", "close", "transport"]
    when: Conditions = ()
    text: str


class Mark(Frozen):
    """A button that logs its time, and gives the fact `key`."""

    key: str
    label: str
    when: Conditions = ()
    by: Literal["dispatch", "certified", "responder", "crew", "in_charge"] = "dispatch"
    pages: Audience | None = None
    stands_down: bool = False
    reported: bool = False


class Plan(Frozen):
    name: str
    protocols: tuple[int, ...] = tuple(range(1, 34))
    problems: dict[str, str] = {}
    priorities: dict[str, str] = {}
    phrases: tuple[str, ...] = ()
    slow_minutes: int | None = None
    near_minutes: int | None = None
    closer_when: Conditions = ()  # the calls on which a closer unit of another kind is offered
    closer_tell: str = ""  # for a unit that is sent as the closer one
    page: str = "{mode} {type} at {location}. {detail}"
    questions: tuple[Question, ...] = ()
    rules: tuple[Rule, ...]
    refusals: tuple[Refusal, ...] = ()
    marks: tuple[Mark, ...] = ()

    @property
    def pattern(self) -> str:
        """Its phrases, in a form that a browser reads too."""
        return "|".join(self.phrases)

    def hears(self, words: str) -> bool:
        return bool(self.phrases and re.search(self.pattern, words, re.IGNORECASE))


@cache
def load(name: str) -> Plan:
    return Plan.model_validate(tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8")))
