"""Runs the steps in order and explains the result."""

from collections.abc import Iterator

from destinations.rules import steps
from destinations.rules.case import Case, Option, find
from destinations.rules.inputs import Scenario
from destinations.rules.results import Choice, Reason, Recommendation
from destinations.rules.steps import Pick
from edstatus.county.schema import County

NARROWING_STEP = 5
FAR_MINUTES = 180


def decide(county: County, scenario: Scenario) -> Recommendation:
    case = Case(county, scenario)
    categories = tuple(category.key for category in case.categories)
    if not case.usable:
        return Recommendation(
            destination=None,
            step=1,
            reasons=(case.cite("closed", "No hospital can take this ambulance"),),
            warnings=(Reason("Contact EMS on-call staff now"),),
            others=tuple(_unusable(case)),
            categories=categories,
            extremis=case.extremis,
        )
    pick = (
        steps.arranged_transfer(case)
        or steps.child_in_extremis(case)
        or steps.outside_metro(case)
        or steps.by_travel_time(case)
        or steps.rotation(case)
        or steps.patient_request(case)
        or steps.lowest_score(case)
    )
    closest = _closer_in_emergency(case, pick)
    return Recommendation(
        destination=pick.ranking[0].slug,
        step=pick.step,
        reasons=(*_lead_up(case, pick), pick.reason),
        warnings=(*_not_honoured(case, pick), *_cautions(case, pick)),
        advise=pick.advise.slug if pick.advise else None,
        closest=closest.slug if closest else None,
        others=(*_ranked_lower(case, pick), *_unusable(case)),
        categories=categories,
        extremis=case.extremis,
    )


def _lead_up(case: Case, pick: Pick) -> Iterator[Reason]:
    """What shaped the candidates before the deciding step."""
    if pick.step < NARROWING_STEP:
        return
    nearest = case.usable[0]
    if not case.request.in_metro and not nearest.metro and (category := steps.bypass_for(case)):
        yield Reason(f"{category.label}: a designated hospital is in reach, so {nearest.name} may be passed")
    for category in case.narrowing.met:
        hospital = "the custody agency's hospital" if category.set_by == "custody" else "a designated hospital"
        yield Reason(f"{category.label}: this is {hospital}", category.clause)


def _not_honoured(case: Case, pick: Pick) -> Iterator[Reason]:
    """Whatever the crew asked for and did not get."""
    request, chosen = case.request, pick.ranking[0]
    for what, slug in (("arranged transfer to", request.transfer_to), ("request for", request.requested)):
        if slug is None or slug == chosen.slug:
            continue
        option = find(slug, case.options)
        dropped = case.narrowing.dropped.get(slug) if pick.step > NARROWING_STEP else None
        why = (case.unusable(option) or dropped or pick.reason) if option else Reason("Its state is not given")
        yield Reason(f"The {what} {case.name(slug)} is set aside. {why.text}", why.clause)
    for category in case.claimed:
        if category not in case.categories:
            yield Reason(f"{category.label} is set aside: the patient has an emergency condition", category.clause)


def _cautions(case: Case, pick: Pick) -> Iterator[Reason]:
    chosen = pick.ranking[0]
    for category in case.narrowing.unmet if pick.step > NARROWING_STEP else ():
        some_open = case.designated(category, case.usable)
        cause = "suits this patient's other needs" if some_open else "is open and in reach"
        yield case.cite("unmet", f"{category.label}: no designated hospital {cause}")
    if pick.warning:
        yield pick.warning
    for category in case.categories if pick.step == 3 else ():
        centres = case.designated(category, case.usable)
        if category.show_beside_child_extremis and centres and chosen not in centres:
            text = f"{category.label}: {centres[0].name} is designated, {_apart(centres[0], chosen)} farther"
            yield Reason(text, category.clause)
    if closest := _closer_in_emergency(case, pick):
        yield Reason(f"The closest open hospital is {closest.name}, {_apart(chosen, closest)} nearer")
    if case.options[0].minutes > FAR_MINUTES:
        yield Reason(f"Check the location: every hospital is over {FAR_MINUTES // 60} hours away")
    if case.request.is_neonate(case.county) and case.request.age.years >= 1:
        yield Reason(f"Check the weight: {case.request.weight_kg:g} kg counts as a neonate")


def _closer_in_emergency(case: Case, pick: Pick) -> Option | None:
    closest = case.usable[0]
    return closest if (case.extremis or case.time_critical) and closest != pick.ranking[0] else None


def _apart(far: Option, near: Option) -> str:
    minutes = round(far.minutes - near.minutes)
    return f"{minutes} min" if minutes else "under 1 min"


def _ranked_lower(case: Case, pick: Pick) -> Iterator[Choice]:
    for option in pick.ranking[1:]:
        yield Choice(option.slug, pick.why_lower(option), suitable=True)
    for option in case.usable:
        if option not in pick.ranking:
            yield Choice(option.slug, case.narrowing.dropped[option.slug], suitable=False)


def _unusable(case: Case) -> Iterator[Choice]:
    return (Choice(each.slug, why, suitable=False) for each in case.options if (why := case.unusable(each)))
