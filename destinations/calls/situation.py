"""A call as facts, and what its plan makes of them now."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property

from destinations.calls import fleet
from destinations.calls.closer import Closer, closer_unit
from destinations.calls.models import Answer, Assignment, Call, Post
from destinations.calls.plans import Determinant, Response, holds, read_determinant, respond
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county

HEADING = 40


class Situation:
    def __init__(self, call: Call, units: list[fleet.Resource] | None = None) -> None:
        self.call, self.plan, self.county = call, call.plan, current_county()
        self.sent = list(call.assignments.select_related("unit"))
        self.units = fleet.fleet(call.point) if units is None else units

    @classmethod
    def on_screen(cls, call: Call, *, ask: bool = True) -> "Situation":
        """By the best minutes to be had. They may show a response to be slow before any change has recorded it."""
        now = cls(call, fleet.fleet(call.point, ask=ask and not call.outcome))
        if "slow" in call.marks or not now.is_slow:
            return now
        call = copy(call)
        call.marks = [*call.marks, "slow"]
        return cls(call, now.units)

    @cached_property
    def determinant(self) -> Determinant | None:
        return read_determinant(self.call.determinant, self.plan.protocols) if self.call.determinant else None

    @cached_property
    def response(self) -> Response:
        facts = self._facts()
        first = respond(self.plan, facts)
        nobody = None in fleet.proposals(first, self.sent, self.units).values()
        response = respond(self.plan, facts | {"no_unit"}) if nobody else first
        if priority := self._county_priority():
            response.priority, response.clauses["priority"] = priority, "The county's table"
        numbers = self.county.dispatch.model_dump()
        response.prompts = [(text.format_map(numbers), clause) for text, clause in response.prompts]
        return response

    @cached_property
    def proposals(self) -> dict[str, fleet.Resource | None]:
        waiting = self.response.hold or not self.response.incident or self.call.outcome
        return {} if waiting else fleet.proposals(self.response, self.sent, self.units)

    @cached_property
    def coming(self) -> list[fleet.Resource]:
        """Those on their way."""
        responding = {each.unit_id for each in self.sent if each.responding}
        return [each for each in self.units if each.unit.pk in responding]

    @cached_property
    def closer(self) -> Closer | None:
        """A free unit that the plan has not chosen, but that would be there much sooner."""
        wanted = self.proposals or self.coming
        if (
            not wanted
            or any(each.attended for each in self.sent)
            or not holds(self.plan.closer_when, self.response.facts)
        ):
            return None
        coming = [*self.coming, *filter(None, self.proposals.values())]
        return closer_unit(coming, self.units, no_ambulance=self.proposals.get(Post.Kind.AMBULANCE, True) is None)

    @property
    def is_slow(self) -> bool:
        """Its one resource is too far off, or there is none."""
        limit, sent = self.plan.slow_minutes, [each for each in self.sent if each.active]
        if limit is None or len(self.response.roles) != 1 or any(each.attended for each in self.sent):
            return False
        if self.proposals:
            return any(each is None or (each.minutes or 0) > limit for each in self.proposals.values())
        return len({each.role for each in sent}) == 1 and all((each.minutes or 0) > limit for each in sent)

    @property
    def offers_med_alert(self) -> bool:
        many = (self.call.patients or 0) >= self.county.med_alerts.least_patients
        return (many or self.call.hazmat == Answer.YES) and "med_alert" not in self.call.marks and not self.call.outcome

    @property
    def warnings(self) -> list[str]:
        said = [*["STAGE."] * self.response.stage, *["HAZMAT."] * (self.call.hazmat == Answer.YES), self.call.hazards]
        return [*filter(None, said), *self.call.entries.filter(kind="safety").values_list("text", flat=True)]

    def mode_for(self, assignment: Assignment) -> tuple[str, str]:
        """With its reason: the call's own mode, unless a rule singles this unit out."""
        alone = respond(self.plan, self._facts() | self.unit_facts(assignment))
        singled_out = alone.mode != self.response.mode
        return (alone.mode, alone.clauses["mode"]) if singled_out else (self.call.mode, "As the call")

    def unit_facts(self, assignment: Assignment) -> set[str]:
        others = [each for each in self.sent if each != assignment and each.active]
        near = self.plan.near_minutes
        true = {
            "near": near is not None and assignment.minutes is not None and assignment.minutes < near,
            "behind_als": any(each.is_als and each.step == Assignment.Step.STAGED for each in others),
            "last_als": assignment.is_als and not any(each.is_als for each in others),
            "last_of_role": all(each.role != assignment.role for each in others),
        }
        return {
            f"unit:{each}"
            for each in (assignment.role, assignment.kind, assignment.unit.level, *filter(true.get, true))
        }

    def require(self, action: str, *more: str) -> None:
        for each in self.plan.refusals:
            if each.action == action and holds(each.when, self.response.facts | set(more)):
                raise Conflict(f"{each.text} ({each.clause})")

    def page(self, mode: str, news: str = "", notes: Iterable[str] = ()) -> str:
        """No page has the caller's name or number."""
        call = self.call
        labels = [call.determinant, self.response.type_code, call.priority and f"P{call.priority}"]
        count = f"{call.patients} patients." if (call.patients or 0) > 1 else ""
        count = f"Patients: {call.patients_said}." if call.patients_said else count
        # The heading has room for only the start of a complaint, and "with a gun" may come at its end.
        complaint = call.complaint if call.problem or len(call.complaint) > HEADING else ""
        detail = [news, *self.warnings, *self.response.told, *labels, count, complaint, *notes]
        return self.plan.page.format(
            mode=mode.upper(),
            type=call.nature[:HEADING],
            location=call.location or "not known yet",
            detail=" ".join(dict.fromkeys(filter(None, detail))),
            **{name: Answer(getattr(call, name)).label for name in ("conscious", "breathing", "hazmat")},
        ).strip()

    def _county_priority(self) -> str | None:
        table = {key.casefold(): value for key, value in self.county.dispatch.priorities.items()}
        each = self.determinant
        keys = [str(each), each.code, each.code[:3], each.level] if each else []
        return next((table[key.casefold()] for key in keys if key.casefold() in table), None)

    def _facts(self) -> set[str]:
        call, sent = self.call, self.sent
        true = {
            **{name: getattr(call, name) for name in ("address", "complaint", "hazards", "problem")},
            "phrase": self.plan.hears(call.complaint),
            "county_priority": self._county_priority(),
            "responding": any(each.responding for each in sent),
            "arrived": any(each.arrived for each in sent),
            "als_arrived": any(each.attended and each.is_als for each in sent),
            "at_patient": any("at_patient" in each.reached and each.attended for each in sent),
        }
        return {
            *filter(true.get, true),
            *call.marks,
            *(f"{name}:{getattr(call, name)}" for name in ("conscious", "breathing", "hazmat", "problem")),
            *(key if answer is True else f"{key}:{answer}" for key, answer in call.answers.items() if answer),
            *(self.determinant.facts if self.determinant else ()),
        }
