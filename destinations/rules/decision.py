"""Runs the steps in order and explains the result."""

from collections.abc import Iterator

from destinations.rules import aboard, statuses, steps, warnings
from destinations.rules.case import Case
from destinations.rules.inputs import Scenario
from destinations.rules.results import Choice, Reason, Recommendation
from destinations.rules.steps import NARROWING_STEP, Pick
from destinations.rules.warnings import FAR_MINUTES as FAR_MINUTES
from edstatus.county.schema import County


def decide(county: County, scenario: Scenario) -> Recommendation:
    (sickest, case), *others = aboard.cases(county, scenario)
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
        or steps.closest_suitable(case)
        or steps.lowest_score(case)
    )
    closest = warnings.closer_in_emergency(case, pick)
    whose = [Reason(f"Decided for the sickest patient aboard: {sickest}")] if others else []
    theirs = [need for words, other in others for need in warnings.of_passenger(words, other, pick)]
    return Recommendation(
        destination=pick.ranking[0].slug,
        step=pick.step,
        reasons=(*whose, *_lead_up(case, pick), *statuses.reasons(case, pick), pick.reason),
        warnings=(*warnings.about(case, pick), *theirs),
        advise=pick.advise.slug if pick.advise else None,
        closest=closest.slug if closest else None,
        others=(*_ranked_lower(case, pick), *_unusable(case)),
        categories=categories,
        extremis=case.extremis,
    )


def _lead_up(case: Case, pick: Pick) -> Iterator[Reason]:
    """What shaped the candidates before the deciding step."""
    narrowed, nearest = pick.step > NARROWING_STEP, case.usable[0]
    passes = narrowed and not case.in_metro and not nearest.metro and nearest != pick.ranking[0]
    if passes and (category := steps.bypass_for(case)):
        yield Reason(f"{category.label}: a designated hospital is in reach, so {nearest.name} may be passed")
    for category in case.lists:
        if category in pick.suits or (narrowed and category in case.narrowing.met):
            hospital = "the custody agency's hospital" if category.set_by == "custody" else "a designated hospital"
            yield Reason(f"{category.label}: this is {hospital}", category.clause)
        elif narrowed and (stand_in := case.county.stand_in_for(category)) in case.narrowing.stand_ins:
            text = f"{category.label}: the {stand_in.label.lower()} list stands in, and this is on it"
            yield Reason(text, category.unmet_clause)


def _ranked_lower(case: Case, pick: Pick) -> Iterator[Choice]:
    for option in pick.ranking[1:]:
        yield Choice(option.slug, pick.why_lower(option), suitable=True)
    for option in case.usable:
        if option not in pick.ranking and (why := case.why_not(option.slug)):
            yield Choice(option.slug, why, suitable=False)


def _unusable(case: Case) -> Iterator[Choice]:
    return (Choice(each.slug, why, suitable=False) for each in case.options if (why := case.unusable(each)))
