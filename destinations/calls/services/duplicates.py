"""Two calls about one patient become one, and nothing that the second caller said is lost."""

from django.db import transaction

from destinations.calls.models import Answer, Call
from destinations.calls.services import dispatching
from destinations.calls.services.common import log, replan, take
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH
from edstatus.core.errors import Conflict
from edstatus.inbox.services import sentence


@transaction.atomic
def close_as_duplicate(*, actor: User, call: Call, of: Call) -> None:
    """Closes this call, and adds what its caller said to the other's notes. That call's crews are paged."""
    if call == of:
        raise Conflict("A call cannot be a duplicate of itself.")
    # In one order, so that two dispatchers who each close the other's call cannot close both.
    locked = {each.pk: take(actor, each, DISPATCH) for each in sorted((call, of), key=lambda each: each.pk)}
    call, of = locked[call.pk], locked[of.pk]
    if on_it := [str(each) for each in call.assignments.all() if each.active]:
        raise Conflict(f"{call} has {' and '.join(on_it)} on it. Close {of} as the duplicate, or cancel those first.")
    dispatching.close(actor=actor, call=call, outcome=Call.Outcome.DUPLICATE, why=f"The same as {of}")
    news = f"Another caller ({call}). {_said(call)}".strip()
    log(actor, of, "note", news)
    for entry in call.entries.filter(kind__in=["note", "safety"]):
        log(actor, of, entry.kind, entry.text)
    for warning in filter(None, [call.hazards, "HAZMAT." * (call.hazmat == Answer.YES)]):
        log(actor, of, "safety", warning)
    replan(actor, of, news)


def _said(call: Call) -> str:
    """In words, for the dispatcher to weigh: one caller's answers never overwrite another's."""
    facts = {
        "Location": call.location,
        "Complaint": call.complaint,
        "Problem": call.plan.problems.get(call.problem),
        "Patients": call.patients_in_words,
        "Age": call.age_in_words,
        "Conscious": call.conscious != Answer.UNKNOWN and call.conscious,
        "Breathing": call.breathing != Answer.UNKNOWN and call.breathing,
        "Determinant": call.determinant,
    }
    ticked = [each.label for each in call.plan.questions if call.answers.get(each.key) is True]
    return " ".join(map(sentence, [*(f"{name}: {value}" for name, value in facts.items() if value), *ticked]))
