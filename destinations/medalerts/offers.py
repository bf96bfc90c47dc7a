"""What one hospital has offered each Med-Alert, against what it has been sent."""

from collections import Counter
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Answer, Incident, Patient
from destinations.medalerts.sharing import has_settled, overlap
from edstatus.core.prepared import Prepared


class Share(NamedTuple):
    """Of one triage colour."""

    acuity: str
    offered: int | None
    coming: int
    here: int
    # Sent by the other open incidents, which an offer counts too.
    elsewhere: int = 0

    @property
    def excess(self) -> int:
        return 0 if self.offered is None else max(0, self.coming + self.here + self.elsewhere - self.offered)


class Offer(NamedTuple):
    incident: Incident
    # An answer stays shown while the hospital is being asked again.
    answered: bool
    awaited: bool
    shares: list[Share]
    unregistered: int

    @property
    def has_figures(self) -> bool:
        return self.answered or any(each.coming or each.here for each in self.shares)

    @property
    def is_shared(self) -> bool:
        return any(each.elsewhere for each in self.shares)

    @property
    def warnings(self) -> list[str]:
        said = [f"{each.excess} {each.acuity} more than you offered." for each in self.shares if each.excess]
        if self.awaited:
            said.append("You are being asked again." if self.answered else "You have not said how many you can take.")
        return [*said, *[f"{self.unregistered} arrived, and not yet registered."] * bool(self.unregistered)]


@Prepared
def _open_incidents() -> QuerySet[Incident]:
    return Incident.objects.filter(state__in=[Incident.State.ACTIVE, Incident.State.ENDED], overload=False).order_by(
        "pk"
    )


@Prepared
def _answers(hospital_id: int) -> QuerySet[Answer, Any]:
    asked = Answer.objects.filter(hospital=hospital_id).exclude(poll__incident__state=Incident.State.CLOSED)
    return asked.order_by("pk").values_list("poll__incident", "poll__open", "void", "answered_at", *ACUITIES)


@Prepared
def _patients(hospital_id: int) -> QuerySet[Patient, Any]:
    still_open = Q(incident__state__in=[Incident.State.ACTIVE, Incident.State.ENDED])
    sent = Patient.objects.sent_to(hospital_id).filter(still_open).order_by()
    return sent.values_list("incident", "acuity", "transport__arrived_at", "registered_at")


def offers_of(hospital_id: int) -> list[Offer]:
    """For those that are polling it, or that have sent it a patient who is still to be registered. Oldest first."""
    if not (incidents := _open_incidents()):
        return []
    answers, patients = _answers(hospital_id), _patients(hospital_id)
    offers = []
    for incident in incidents:
        asked = [rest for pk, *rest in answers if pk == incident.pk]
        sent = [rest for pk, *rest in patients if pk == incident.pk]
        if (incident.active and asked) or any(not registered for _, _, registered in sent):
            others = {each.pk for each in incidents if overlap(incident, each)}
            elsewhere = Counter(
                acuity
                for pk, acuity, arrived, registered in patients
                if pk in others and not has_settled(arrived or registered, incident)
            )
            offers.append(_offer(incident, asked, sent, elsewhere))
    return offers


def _offer(incident: Incident, asked: list[list[Any]], sent: list[list[Any]], elsewhere: Counter[str]) -> Offer:
    given = [places for _, void, answered, *places in asked if answered and not void]
    places = given[-1] if given else [None] * len(ACUITIES)
    counts = Counter((acuity, bool(arrived or registered)) for acuity, arrived, registered in sent)
    return Offer(
        incident=incident,
        answered=bool(given),
        awaited=incident.active and any(is_open and not (void or answered) for is_open, void, answered, *_ in asked),
        shares=[
            Share(acuity, offered, counts[acuity, False], counts[acuity, True], elsewhere[acuity])
            for acuity, offered in zip(ACUITIES, places, strict=True)
        ],
        unregistered=sum(bool(arrived and not registered) for _, arrived, registered in sent),
    )
