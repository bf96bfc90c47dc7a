"""What the crew must know about the hospital that was picked."""

from collections.abc import Iterator

from destinations.rules import statuses
from destinations.rules.case import Case, Option, find
from destinations.rules.results import Reason
from destinations.rules.steps import AVOIDING_STEP, NARROWING_STEP, Pick

FAR_MINUTES = 180


def about(case: Case, pick: Pick) -> Iterator[Reason]:
    chosen = pick.ranking[0]
    if chosen.neighbour:
        yield case.cite("neighbour", f"{chosen.name} is over the county line, and its status is unknown. Phone ahead")
    yield from _not_honoured(case, pick)
    yield from _lists_not_kept(case, pick)
    yield from statuses.warnings(case, pick)
    if pick.warning:
        yield pick.warning
    yield from _closer(case, pick)
    yield from _likely_slips(case)


def of_passenger(words: str, case: Case, pick: Pick) -> Iterator[Reason]:
    """What another patient aboard needs, and does not get."""
    lacks, asked = list(_lists_not_kept(case, pick)), case.request.transfer_to or case.request.requested
    if asked and asked != pick.ranking[0].slug:
        lacks.append(Reason(f"{'Was bound for' if case.request.transfer_to else 'Asked for'} {case.name(asked)}"))
    return (Reason(f"Also aboard ({words}). {each.text}", each.clause) for each in lacks)


def closer_in_emergency(case: Case, pick: Pick) -> Option | None:
    closest = case.usable[0]
    return closest if case.emergency and closest != pick.ranking[0] else None


def _not_honoured(case: Case, pick: Pick) -> Iterator[Reason]:
    """Whatever the crew asked for and did not get."""
    request, chosen = case.request, pick.ranking[0]
    for what, slug in (("arranged transfer to", request.transfer_to), ("request for", request.requested)):
        if slug is None or slug == chosen.slug:
            continue
        option = find(slug, case.options)
        by_list = pick.step > NARROWING_STEP or (pick.step == 4 and not case.emergency and request.level == "als")
        why_not = case.why_not if pick.step >= AVOIDING_STEP else case.narrowing.dropped.get
        dropped = why_not(slug) if by_list else None
        why = (case.unusable(option) or dropped or pick.reason) if option else Reason("Its state is not given")
        yield Reason(f"The {what} {case.name(slug)} is set aside. {why.text}", why.clause)
    if request.transfer_to not in (None, chosen.slug):
        yield case.cite("transfer", "Speak to the sending physician and on-call staff before leaving")
    for category in case.claimed:
        if category not in case.categories:
            yield Reason(f"{category.label} is set aside: the patient has an emergency condition", category.clause)


def _lists_not_kept(case: Case, pick: Pick) -> Iterator[Reason]:
    """No list is dropped in silence."""
    chosen = pick.ranking[0]
    for category in case.categories:
        unmet = pick.step > NARROWING_STEP and category in case.narrowing.unmet
        listed = case.listed(category, case.usable)
        if not listed:
            text = f"no designated hospital is open{' and has a helipad' * case.request.air}"
        elif chosen not in listed:
            text = f"this hospital is not on the list. {listed[0].name} is designated, {_from(listed[0], chosen)}"
        elif unmet and case.not_designated(category, chosen):
            text = f"this hospital is designated, but over {category.max_ground_minutes} min away by ground"
        else:
            continue
        said = f"{category.label}: {text}"
        yield case.cite("unmet", said) if unmet else Reason(said, category.clause)


def _closer(case: Case, pick: Pick) -> Iterator[Reason]:
    chosen, candidate = pick.ranking[0], (case.choices if pick.step >= AVOIDING_STEP else case.narrowing.candidates)[0]
    if closest := closer_in_emergency(case, pick):
        yield Reason(f"The closest open hospital is {closest.name}, {_from(closest, chosen)}")
        saved = round(chosen.minutes - candidate.minutes, 6)
        if candidate not in (closest, chosen) and saved >= case.county.patients.near_tie_minutes:
            yield Reason(f"The closest suitable hospital is {candidate.name}, {_from(candidate, chosen)}")


def _likely_slips(case: Case) -> Iterator[Reason]:
    request, limit = case.request, case.county.patients.neonate_under_kg
    if case.options[0].minutes > FAR_MINUTES:
        yield Reason(f"Check the location: every hospital is over {FAR_MINUTES // 60} hours away")
    if request.weight_kg is not None and request.weight_kg < limit:
        if not request.is_child(case.county):
            yield Reason(f"Check the weight and the age: {request.weight_kg:g} kg is a neonate's weight")
        elif request.age and request.age.years >= 1:
            yield Reason(f"Check the weight: {request.weight_kg:g} kg counts as a neonate")


def _from(option: Option, chosen: Option) -> str:
    extra = option.minutes - chosen.minutes
    return f"{round(abs(extra)) or 'under 1'} min {'farther' if extra > 0 else 'nearer'}"
