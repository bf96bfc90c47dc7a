from collections.abc import Callable
from contextlib import suppress
from functools import partial

from django.core.exceptions import PermissionDenied, ValidationError

from destinations.transports import selectors
from destinations.transports.services import offload, slips, trips, waiting_room
from edstatus.core.errors import Conflict
from edstatus.hospitals.views.desk import OneHospital
from edstatus.web.views import Button

STEPS: dict[str, Callable[..., object]] = {
    "acknowledge": trips.acknowledge,
    "arrive": offload.arrive,
    "triage": offload.triage,
    "agree": partial(waiting_room.rule_on_waiting_room, agreed=True),
    "overrule": partial(waiting_room.rule_on_waiting_room, agreed=False),
    "undo-arrival": offload.undo_arrival,
    "undo-triage": slips.undo_triage,
    "undo-transfer": slips.undo_transfer,
}


class Step(OneHospital, Button):
    """Every button in My ED's lists. Its name is the step, and its value is the transports that were on the screen."""

    def perform(self) -> str:
        name = next((each for each in STEPS if each in self.request.POST), "")
        numbers = self.request.POST.get(name, "").split()
        if not numbers or not all(each.isdecimal() and len(each) < 19 for each in numbers):
            raise ValidationError("Nothing was done: the button did not name an ambulance.")
        here = selectors.transports_for(self.user).filter(hospital=self.hospital, pk__in=map(int, numbers))
        if len(numbers) > 1 and name == "acknowledge":
            for transport in here:
                with suppress(Conflict, PermissionDenied):  # it has gone, and the rest still count
                    trips.acknowledge(actor=self.user, transport=transport)
        elif len(here) == 1:
            try:
                STEPS[name](actor=self.user, transport=here[0])
            except PermissionDenied as refusal:  # as when the crew's own report has just come in
                raise Conflict(str(refusal)) from None
        else:
            raise Conflict(f"That ambulance is no longer coming to {self.hospital.name}.")
        return ""
