"""Steps 2 to 9 of the decision. Each names a hospital or passes; the first to name one ends it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from destinations.rules.case import Case, Option, find
from destinations.rules.results import Reason
from edstatus.county.schema import Category

NARROWING_STEP = 5
# From this step on, a hospital's status can set it aside.
AVOIDING_STEP = 7
BY_AIR = "Consider air transport to a designated hospital"


@dataclass(frozen=True)
class Pick:
    """`ranking` starts with the chosen hospital. `why_lower` explains any other place in it."""

    step: int
    ranking: Sequence[Option]
    reason: Reason
    why_lower: Callable[[Option], Reason]
    warning: Reason | None = None
    advise: Option | None = None
    # The lists that it was chosen for.
    suits: Sequence[Category] = ()


def arranged_transfer(case: Case) -> Pick | None:
    hospital = find(case.request.transfer_to, case.usable)
    if hospital is None:
        return None
    other = case.cite("transfer", "Not the arranged hospital")
    reason = case.cite("transfer", f"The transfer to {hospital.name} is already arranged")
    return Pick(2, _first(hospital, case.usable), reason, lambda _: other)


def child_in_extremis(case: Case) -> Pick | None:
    if case.extremis and case.request.is_child(case.county) and not case.request.is_neonate(case.county):
        reason = case.cite("child_extremis", "A child in extremis goes to the closest open hospital")
        return _closest(3, case.usable, reason)
    return None


def outside_metro(case: Case) -> Pick | None:
    request, nearest = case.request, case.usable[0]
    if case.in_metro:
        return None
    closest = f"outside the {case.county.metro_name} area goes to the closest open hospital"
    if request.level == "als" and case.extremis:
        return _near(case, 4, case.usable, case.cite("outside_als_extremis", f"A patient in extremis {closest}"))
    if nearest.metro:
        return None
    if request.level == "bls":
        return _closest(4, case.usable, case.cite("outside_bls", f"A BLS ambulance {closest}"))
    if case.time_critical:
        return None if bypass_for(case) else _no_bypass(case)
    if request.findings:
        return _near(case, 4, case.usable, Reason(f"A patient with a critical finding {closest}"))
    if requested := _request_that_holds(case):
        return None if requested.metro else _as_requested(case, 4, _first(requested, case.usable))
    return _listed_hospital(case) or _closest(4, case.usable, Reason(f"A patient {closest}"))


def bypass_for(case: Case) -> Category | None:
    """The first category that justifies passing an outlying hospital."""
    closest_candidate = case.narrowing.candidates[0]
    if not case.request.air and closest_candidate.minutes > case.county.patients.bypass_ground_minutes:
        return None
    allowed = ("always", "confirmed") if case.request.stemi_bypass else ("always",)
    return next((each for each in case.narrowing.met if each.bypass in allowed), None)


def _no_bypass(case: Case) -> Pick:
    category = next(each for each in case.categories if each.time_critical)
    if category.bypass == "never":
        cause = "no bypass applies"
    elif category.bypass == "confirmed" and not case.request.stemi_bypass:
        cause = "the bypass criteria are not confirmed"
    else:
        cause = "no open designated hospital is in reach"
    reason = Reason(f"{category.label}: {cause}, so go to the closest open hospital", category.clause)
    pick = _near(case, 4, case.usable, reason)
    return pick if case.request.air else replace(pick, warning=Reason(BY_AIR))


def _request_that_holds(case: Case) -> Option | None:
    among = case.narrowing.candidates if case.narrowing.met else case.usable
    requested = find(case.request.requested, among)
    out_of_turn = requested and requested.metro and case.scenario.rotation_queue is not None
    return None if out_of_turn else requested


def _listed_hospital(case: Case) -> Pick | None:
    """II.J, for as long as the list does not take the ambulance too far from its own area."""
    narrowing, limit = case.narrowing, case.county.patients.list_detour_minutes
    binds = any(not category.optional for category in narrowing.met)
    if not (binds and narrowing.candidates[0].within(limit, of=case.usable[0])):
        return None
    reason = case.cite("outside_list", f"The closest suitable hospital, within {limit} min of the closest of all")
    return replace(_closest(4, narrowing.candidates, reason), suits=narrowing.met)


def by_travel_time(case: Case) -> Pick | None:
    candidates, area = case.narrowing.candidates, case.county.metro_name
    closest = "go to the closest suitable hospital"
    unmet = next((each for each in case.narrowing.unmet if each.time_critical), None)
    if case.extremis:
        als = case.request.level == "als"
        reason = case.cite("als_extremis" if als else "bls_extremis", f"In extremis: {closest}")
    elif unmet:
        text = f"{unmet.label} with no designated hospital available: {closest}"
        reason = Reason(text, unmet.unmet_clause or unmet.clause)
    elif not any(each.metro for each in candidates):
        reason = case.cite("unmet", f"No suitable {area} hospital is available: {closest}")
    elif not case.in_metro and case.request.level == "bls":
        reason = case.cite("into_metro", f"BLS coming into {area}: {closest}")
    elif not case.in_metro and case.emergency:
        reason = Reason(f"An emergency from outside {area}: {closest}")
    else:
        return None
    return _near(case, 6, candidates, reason)


def rotation(case: Case) -> Pick | None:
    queue, candidates = case.scenario.rotation_queue, case.choices
    if queue is None:
        return None
    ranking = sorted(candidates, key=lambda each: queue.index(each.slug) if each.slug in queue else len(queue))
    if ranking[0].slug not in queue:
        reason = case.cite("rotation", "No suitable hospital is in the rotation: go to the closest")
        return _closest(7, candidates, reason)
    later = case.cite("rotation", "Not its turn in the rotation")
    reason = case.cite("rotation", "Rotation is in force, and this is the next suitable hospital in turn")
    return Pick(7, ranking, reason, lambda _: later)


def patient_request(case: Case) -> Pick | None:
    requested = find(case.request.requested, case.choices)
    if requested is None:
        return None
    if case.county.choose_by == "closest":
        return _as_requested(case, 8, _first(requested, case.choices))
    ranking = lowest_score(case).ranking
    best, significant = ranking[0], case.county.score and case.county.score.significant_difference
    gap = 0 if requested.score is None or best.score is None else requested.score - best.score
    if not significant or gap < significant:
        return _as_requested(case, 8, _first(requested, ranking))
    advice = f"Advise the patient: {requested.name} scores {requested.score} and {best.name} scores {best.score}"
    return _as_requested(case, 8, _first(requested, ranking), case.cite("advice", advice), best)


def closest_suitable(case: Case) -> Pick | None:
    """Step 9 in a county that does not choose by score."""
    if case.county.choose_by == "score":
        return None
    return _closest(9, case.choices, case.cite("closest", "The closest suitable hospital"))


def lowest_score(case: Case) -> Pick:
    metro = [each for each in case.choices if each.metro] or case.choices[:1]
    limit = min(
        (each.max_score_detour_minutes for each in case.lists if each.max_score_detour_minutes is not None), default=inf
    )
    compared = sorted((each for each in metro if each.within(limit, of=metro[0])), key=Option.by_score)
    best = compared[0]
    if len(compared) == 1:
        text = "The only suitable hospital" if len(case.choices) == 1 else "The only one to compare by score"
    elif best.score is None:
        text = f"No score is known, so the closest of {len(compared)} suitable hospitals"
    elif best.score == compared[1].score:
        text = f"Closest of the suitable hospitals that share the lowest score, {best.score}"
    else:
        text = f"Lowest score, {best.score}, of {len(compared)} suitable hospitals"

    def why_lower(option: Option) -> Reason:
        if not option.metro:
            return case.cite("lowest_score", f"Scores are compared only in the {case.county.metro_name} area")
        if option not in compared:
            return Reason(f"Over {limit} min past the closest suitable hospital, which no score justifies")
        if option.score == best.score:
            return case.cite("lowest_score", f"No better score, and {_farther(option, best).lower()}")
        higher = f"Higher score: {option.score} against {best.score}"
        return case.cite("lowest_score", "Score unknown" if option.score is None else higher)

    rest = [each for each in case.choices if each not in compared]
    return Pick(9, [*compared, *rest], case.cite("lowest_score", text), why_lower)


def _closest(step: int, ranking: Sequence[Option], reason: Reason) -> Pick:
    return Pick(step, ranking, reason, lambda each: Reason(_farther(each, ranking[0]), reason.clause))


def _near(case: Case, step: int, among: Sequence[Option], reason: Reason) -> Pick:
    """The closest, except that a near tie goes to the hospital that suits."""
    near = case.near(among)
    chosen, tie = near.candidates[0], case.county.patients.near_tie_minutes
    if chosen != among[0]:
        reason = replace(reason, text=f"{reason.text}. Of those within {tie} min of it, this one suits the patient")

    def why_lower(option: Option) -> Reason:
        return near.dropped.get(option.slug) or Reason(_farther(option, chosen), reason.clause)

    return Pick(step, _first(chosen, among), reason, why_lower, suits=near.met)


def _as_requested(
    case: Case, step: int, ranking: Sequence[Option], warning: Reason | None = None, advise: Option | None = None
) -> Pick:
    other = case.cite("request", "Not the hospital requested")
    reason = case.cite("request", f"The patient or physician asked for {ranking[0].name}")
    return Pick(step, ranking, reason, lambda _: other, warning, advise)


def _first(chosen: Option, among: Sequence[Option]) -> list[Option]:
    return [chosen, *(option for option in among if option != chosen)]


def _farther(option: Option, chosen: Option) -> str:
    extra = round(option.minutes - chosen.minutes)
    return f"{extra} min farther" if extra else "No closer"
