"""What a response plan may hold. docs/dispatch.md explains it."""

import re
from string import Formatter
from typing import Literal, Self

from pydantic import model_validator

from edstatus.county.geography import Frozen
from edstatus.county.values import Key, require_known, require_unique
from edstatus.files.reading import FieldError

Mode = Literal["emergency", "downgraded"]
Audience = Literal["units", "group", "everyone", "supervisors"]
Equipment = Literal["any", "als", "bls", "critical_care_team", "critical_care", "bariatric", "mental_health"]
# Every entry must hold. `a|b` is either fact, and a leading `!` is neither.
Conditions = tuple[str, ...]

PAGE_FIELDS = ("mode", "type", "location", "detail", "conscious", "breathing", "hazmat")
# The call-taker's form has fields of its own with these names.
INTAKE_FIELDS = {"address", "callback", "complaint", "patients", "conscious", "breathing", "hazmat", "hazards", "age"}
INTAKE_FIELDS |= {"determinant", "age_unit", "caller", "latitude", "longitude", "place", "problem", "once"}


class Question(Frozen):
    """A tick gives the fact `key`, and a choice `key:option`."""

    key: Key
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

    key: Key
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

    @model_validator(mode="after")
    def _keys_are_its_own(self) -> Self:
        for table in ("questions", "marks"):
            require_unique(((table, n, "key"), each.key) for n, each in enumerate(getattr(self, table)))
        for n, question in enumerate(self.questions):
            if question.key in INTAKE_FIELDS:
                raise FieldError(("questions", n, "key"), f'Every call is already asked "{question.key}".')
        return self

    @model_validator(mode="after")
    def _phrases_are_patterns(self) -> Self:
        for phrase in [*self.phrases, self.pattern]:
            try:
                re.compile(phrase)
            except re.error as error:
                raise FieldError(("phrases",), f'"{phrase[:40]}" is not a regular expression: {error.msg}.') from None
        return self

    @model_validator(mode="after")
    def _page_can_be_filled_in(self) -> Self:
        try:
            gaps = [each[1:] for each in Formatter().parse(self.page) if each[1] is not None]
        except ValueError:
            raise FieldError(("page",), "A brace has no partner.") from None
        require_known(("page",), [name for name, *_ in gaps], PAGE_FIELDS, "field")
        if any(form or conversion for _, form, conversion in gaps):
            raise FieldError(("page",), "Put only a field's name between braces.")
        if not {"location", "detail"} <= {name for name, *_ in gaps}:
            raise FieldError(("page",), "A page needs {location}, and {detail}, which carries the safety warnings.")
        return self
