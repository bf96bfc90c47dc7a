"""The three pages that matter most, beside an empty view, as ambulances gather at one door."""

from functools import partial

from django.urls import reverse

from benchmarks import scene
from benchmarks.figures import compare, side_by_side
from benchmarks.rig import Rig
from destinations.medalerts.models import Incident
from edstatus.accounts.models import User

FEW, SOME, MANY = 5, 20, 50


def run(rig: Rig) -> None:
    times: dict[int, dict[str, list[float]]] = {}
    with scene.med_alert() as incident:
        for ambulances in (FEW, SOME, MANY):
            scene.send_vehicles(incident, ambulances)
            times[ambulances] = {name: _time(rig, *visit) for name, visit in visits(incident).items()}
    for name, (page, empty) in times[SOME].items():
        compare(f"{name}, with {SOME} ambulances", page, empty, 5)
    for name in times[SOME]:
        (few, empty_then), (many, empty_now) = times[FEW][name], times[MANY][name]
        # These two cannot take turns, so the empty view stands for how the machine's speed has drifted between them.
        compare(f"{name}, with {MANY} against {FEW}", many, few * empty_now / empty_then, 2)


def visits(incident: Incident) -> dict[str, tuple[str, str]]:
    """Who opens each, and where."""
    return {
        "The nurse's desk": (f"nurse-{scene.DOOR}", reverse("desk", args=[scene.DOOR])),
        "The Med-Alert page": ("supervisor", reverse("med-alert", args=[incident.pk])),
        "The crew's question": ("crew-als", reverse("decide")),
    }


def _time(rig: Rig, username: str, path: str) -> list[float]:
    (session,) = rig.accounts.sign_in([User.objects.get(username=username)])
    return side_by_side(rig.size(60, 20), *(partial(rig.web.page, session, each) for each in (path, "/empty/")))
