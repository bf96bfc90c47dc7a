from io import BytesIO

import pytest

from destinations.calls.models import Call
from destinations.calls.services import addresses, dispatching, intake, responding
from destinations.calls.situation import Situation
from destinations.demo.dispatch import with_plan
from destinations.transports.models import Unit
from edstatus.county import loader
from edstatus.county.selectors import current_county, current_version
from edstatus.county.services import load_version


class Desk:
    """A dispatcher with one call in hand."""

    def __init__(self, cast):
        self.cast, self.actor = cast, cast.dispatcher

    def under(self, plan, settings=""):
        text = with_plan(loader.KERN.read_text(), plan).replace("[dispatch]", f"[dispatch]\n{settings}")
        load_version(actor=self.cast.admin, text=text, replaces=current_version().number)
        self.post("Medic 1")
        return self

    def post(self, name, kind="ambulance", level="als", at="Mercy Hospital"):
        unit, _ = Unit.objects.get_or_create(provider=self.cast.provider, name=name, level=level)
        point = current_county().named_points[at]
        responding.post_unit(actor=self.actor, unit=unit, point=point, kind=kind, in_service=True)

    def take(self, **details):
        call, self.refusal = intake.take_call(
            actor=self.actor, details={"address": "1 Main St", "place": "Kern Medical"} | details
        )
        self.pk = call.pk
        return self.now

    @property
    def call(self):
        return Call.objects.get(pk=self.pk)

    @property
    def now(self):
        return Situation(self.call)

    @property
    def proposed(self):
        return [each and each.unit.name for each in self.now.proposals.values()]

    @property
    def prompts(self):
        return " ".join(text for text, _ in self.now.response.prompts)

    def unit(self, name):
        return self.call.assignments.get(unit__name=name)

    def do(self, service, actor=None, **values):
        return service(actor=actor or self.actor, call=self.call, **values)

    def update(self, **details):
        return self.do(intake.update_call, details=details)

    def mark(self, key, actor=None):
        self.do(intake.mark, actor, key=key)

    def send(self, *names, why=""):
        self.do(dispatching.send, units=list(Unit.objects.filter(name__in=names or self.proposed)), why=why)

    def stamp(self, name, step):
        self.do(responding.stamp, assignment=self.unit(name), step=step)

    def direct(self, name, order, by, why="As seen"):
        asker = by if by in dispatching.ASKERS else str(self.unit(by).pk)
        self.do(dispatching.direct, assignment=self.unit(name), order=order, asker=asker, why=why)


@pytest.fixture
def desk(cast):
    return Desk(cast)


POINTS = """Address,City,Latitude,Longitude
100 Main St,Taft,35.142,-119.456
100 Main St,Delano,35.769,-119.247
100 Maine Ave,Bakersfield,35.371,-119.021
100 S Chester Ave,Bakersfield,35.353,-119.020
1001 Main St,Taft,35.143,-119.466
7 Oak Lane,Wasco,35.594,-119.341
"""


@pytest.fixture
def listed(desk, cast):
    """The dispatcher, in a county that has imported its address points."""
    addresses.use(actor=cast.admin, file=addresses.read(actor=cast.admin, file=BytesIO(POINTS.encode()), name="a.csv"))
    return desk.under("pinellas")
