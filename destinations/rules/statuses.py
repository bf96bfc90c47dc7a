"""What the crew is told of diversion and other statuses. A hospital that has one is never called closed."""

from collections.abc import Iterator

from destinations.rules.case import Case
from destinations.rules.results import Reason
from destinations.rules.steps import AVOIDING_STEP, Pick


def reasons(case: Case, pick: Pick) -> Iterator[Reason]:
    """Each nearer hospital that was passed over, and each status of the chosen one that is not this patient's."""
    chosen = pick.ranking[0]
    for option in case.narrowing.candidates if pick.step >= AVOIDING_STEP else ():
        if (status := case.avoided.get(option.slug)) and option.by_travel() < chosen.by_travel():
            yield Reason(
                f"{status.label} at {option.name}: it is open and nearer, but this patient avoids it", status.clause
            )
    for status in case.county.statuses:
        if status.key in chosen.statuses and status.avoided_by and not case.minds(status):
            yield Reason(f"{status.label} at {chosen.name} does not apply to this patient", status.clause)


def warnings(case: Case, pick: Pick) -> Iterator[Reason]:
    """Each status of the chosen hospital that this patient would rather avoid, and why it gave way."""
    chosen = pick.ranking[0]
    for status in case.county.statuses:
        if status.key not in chosen.statuses or not case.minds(status):
            continue
        if pick.step < AVOIDING_STEP:
            cause = "that does not divert this patient"
        elif case.is_void(status):
            cause = f"the {status.void_when_closest} closest suitable hospitals have it, so it is not avoided"
        else:
            cause = "there is no other suitable hospital without such a status"
        yield Reason(f"{status.label} at {chosen.name}: {cause}. It is open. Tell the ED", status.clause)
