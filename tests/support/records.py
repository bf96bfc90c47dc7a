"""One record of each kind that an address can name."""

from datetime import time

from django.core.files.base import ContentFile
from django.utils import timezone

from destinations.calls.services.intake import take_call
from destinations.demo.dispatch import with_plan
from destinations.maps.services import add_layer
from destinations.medalerts.services.incidents import declare
from destinations.medalerts.services.registration import register
from destinations.offload.services.review import dispute
from destinations.records.selectors import departures
from destinations.records.services import complain, file_policy
from destinations.transports.models import Shift, Unit
from destinations.transports.services.decisions import recommend
from destinations.transports.services.requests import ask_to_leave_county
from edstatus.accounts.services import create_token
from edstatus.county import loader
from edstatus.county.services import load_version
from edstatus.hospitals.services import advisories, alerts, closures, statuses
from edstatus.oncall.rotations import add_rotation
from edstatus.oncall.services import contact_on_call
from edstatus.paging import services as paging
from notifications.models import Delivery
from notifications.services import send
from tests.support.cast import ADULT, confirm, decide, locate, make_user, report, start
from tests.support.counties import STATUSES
from tests.support.epcr import export, imported
from tests.support.layers import stations

EXCEPTION = {"facility": "Burn centre", "arrangements": "Agreed by phone", "impression": "Stable"}


def records(cast):
    """What `<pk>` stands for, by the first part of the address."""
    report(cast.nurse, cast.mercy, staffed_beds=497)
    incident = declare(actor=cast.supervisor, title="Crash", patients={})
    register(actor=cast.nurse, incident=incident, hospital=cast.mercy, tag="T1", name="Private Name")
    batch = imported(cast, export([("R1", "Mercy Hospital", "2026-02-01 13:00", "2026-02-01 13:45")]))
    second = make_user("second-crew", "crew", cast.provider)
    Shift.objects.create(user=second, unit=Unit.objects.create(provider=cast.provider, name="Medic 2", level="als"))
    confirm(second, decide(second, requested="heart"), "mercy", reason="Traffic")
    load_version(actor=cast.admin, text=with_plan(loader.KERN.read_text(), "pinellas") + STATUSES, replaces=1)
    statuses.set_status(actor=cast.nurse, hospital=cast.mercy, status="diversion")
    call, _ = take_call(actor=cast.dispatcher, details={"address": "1 Main St"})
    locate(cast.crew, "Oildale")
    transport = start(cast)  # first, since a walk-up patient would take the unit off its call
    call.assignments.create(pk=1, unit=cast.unit, kind="ambulance", role="ambulance")
    return {
        "calls": call,
        "imports": batch,
        "offload": (offload := batch.offloads.get()),
        "disputes": dispute(actor=cast.nurse, offload=offload, reason="Undecided"),
        "departures": departures(None).get(),
        "policies": file_policy(actor=cast.nurse, hospital=cast.mercy, pdf=ContentFile(b"%PDF-1.4 %%EOF")),
        "complaints": complain(actor=cast.on_call, day=offload.day, text="Undecided", hospital=cast.mercy),
        "map": add_layer(actor=cast.admin, name="Fire stations", file=ContentFile(stations())),
        "training": cast.crew,
        "med-alerts": incident,
        "roster": cast.duty,
        "rotations": add_rotation(
            actor=cast.admin, name="Weekly", officers=[cast.on_call], first_day=timezone.localdate(), starts=time(8)
        ),
        "gateways": (
            gateway := paging.add_gateway(actor=cast.admin, name="Carrier", url="snpp://ems:hunter2@127.0.0.1:9")
        ),
        "reach": cast.crew,
        "addresses": paging.add_address(actor=cast.crew, gateway=gateway, value="5550101"),
        "pagers": paging.add_pager(
            actor=cast.admin, name="Fleet", url="snpp://ems:hunter2@127.0.0.1:9/5550100", topics=["status"]
        ),
        "deliveries": Delivery.objects.first(),
        "tokens": create_token(actor=cast.crew, name="Mine")[0],
        "accounts": cast.supervisor,
        "advisories": advisories.post_advisory(actor=cast.nurse, hospital=cast.mercy, text="CT down"),
        "closures": closures.request_closure(actor=cast.nurse, hospital=cast.mercy, reason="Undecided"),
        "status-requests": statuses.set_status(actor=cast.nurse, hospital=cast.mercy, status="bypass"),
        "update-alerts": alerts.issue_alert(actor=cast.on_call),
        "contacts": contact_on_call(actor=cast.nurse, text="Help", urgent=True),
        "decisions": (decision := recommend(actor=cast.crew, question=ADULT, another_patient=True)),
        "routing-requests": ask_to_leave_county(actor=cast.crew, decision=decision, **EXCEPTION),
        "transports": transport,
        "units": cast.unit,
        "pages": send(to=[cast.crew], kind="status", text="For the crew"),
    }
