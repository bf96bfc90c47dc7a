"""Facts in, a response out."""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field

from destinations.calls.plans.schema import Conditions, Plan


@dataclass
class Response:
    mode: str = "emergency"
    priority: str = ""
    first_responder: bool = True
    ambulance: bool = True
    equipment: str = "any"
    acuity: str = ""
    type_code: str = ""
    audience: str = "units"
    incident: bool = True
    hold: bool = False
    stage: bool = False
    parked: bool = False
    prompts: list[tuple[str, str]] = field(default_factory=list)  # each with its clause
    told: list[str] = field(default_factory=list)
    clauses: dict[str, str] = field(default_factory=dict)  # behind each of the settings above
    facts: set[str] = field(default_factory=set)

    @property
    def roles(self) -> list[str]:
        return [each for each in ("first_responder", "ambulance") if getattr(self, each)]


def holds(conditions: Conditions, facts: Set[str]) -> bool:
    return all(each.startswith("!") == facts.isdisjoint(each.removeprefix("!").split("|")) for each in conditions)


def respond(plan: Plan, facts: Iterable[str]) -> Response:
    response = Response(facts=set(facts))
    for rule in plan.rules:
        if holds(rule.when, response.facts) and (not rule.any or response.facts & set(rule.any)):
            response.facts |= set(rule.adds)
            for name, value in rule.sets.model_dump(exclude_none=True).items():
                setattr(response, name, value)
                response.clauses[name] = rule.clause
            response.prompts += [(rule.prompt, rule.clause)] * bool(rule.prompt)
            response.told += [rule.tell] * bool(rule.tell)
    return response
