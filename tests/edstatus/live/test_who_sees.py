"""Every region, asked for on the stream by every role. One that is not listed here fails."""

from lxml import html

from destinations.medalerts.services import incidents, polls
from edstatus.county.geography import Point
from edstatus.hospitals.models import Hospital
from edstatus.live.regions import REGIONS
from tests.support.cast import DOWNTOWN, act, browser, crewed, make_user, start
from tests.support.records import records

EMS = {"on_call", "admin"}
DISPATCH = EMS | {"dispatcher"}
FIELD = {"crew", "other_crew", "supervisor", "dispatcher"}
PEOPLE = EMS | FIELD | {"nurse", "other_nurse"}
EVERYONE = PEOPLE | {"wall"}
AT_MERCY = EMS | {"nurse"}
OF_THE_TRIP = EMS | FIELD - {"other_crew"}

# A region's key, and who is sent it. Everyone else is refused. `supervisor` is the incident's scene lead.
WHO_SEES = {
    "areas?area=": EVERYONE,
    "board?area=": EVERYONE,
    "board-key": EVERYONE,
    "numbers?area=": EVERYONE,
    "own-ambulances": {"wall"},
    # My ED
    "standing?hospital=mercy": AT_MERCY,
    "counts?hospital=mercy": AT_MERCY,
    "closure?hospital=mercy": AT_MERCY,
    "published?hospital=mercy": AT_MERCY,
    "statuses?hospital=mercy": AT_MERCY,
    "coming?hospital=mercy": AT_MERCY,
    "waiting?hospital=mercy": AT_MERCY,
    "hospital-incidents?hospital=mercy": AT_MERCY,
    # A crew's pages
    "answer?pk={decision}&for_call=0&device=": OF_THE_TRIP,
    "trip?pk={trip}&device=": OF_THE_TRIP | {"nurse"},
    "trip-news?pk={trip}&device=": OF_THE_TRIP | {"nurse"},
    "trip-more?pk={trip}": OF_THE_TRIP | {"nurse"},
    "trips?page=": EMS | FIELD,
    # Med-Alerts
    "incidents?page=": PEOPLE,
    "incident?pk={incident}": PEOPLE,
    "incident-actions?pk={incident}": PEOPLE,
    "incident-paging?pk={incident}": PEOPLE,
    "plan?pk={incident}": PEOPLE,
    "tally?pk={incident}": PEOPLE,
    "vehicles?pk={incident}": PEOPLE,
    "timeline?pk={incident}": PEOPLE,
    "patients?pk={incident}": DISPATCH | {"supervisor"},
    "our-patients?pk={incident}&hospital=mercy": AT_MERCY,
    # On call
    "cover": EMS,
    "on-call-queue": EMS,
    "gaps-in-reach": EMS,
    "effects-of-closing?hospital=mercy": EMS,
    "on-call-hospitals": EMS,
    "roster?month=": EMS,
    "sent-messages": PEOPLE,
    # Dispatch
    "call?pk={call}&move=0": DISPATCH,
    "call-details?pk={call}": DISPATCH,
    "call-queue?pk={call}": DISPATCH,
    "responder?pk={call}&device=": FIELD - DISPATCH,
    "address-files": {"admin"},
    # Messages and paging
    "inbox?page=": PEOPLE,
    "ways?person={crew}": EMS | {"crew"},
    "last-sent?person={crew}": EMS | {"crew"},
    "deliveries?state=&sought=&page=": EMS,
    "health": EMS,
    # Reports
    "imports?page=": EMS,
    "import-progress?pk={batch}": EMS,
}
NONSENSE = ["no-such-region", "inbox", "inbox?page=&more=1", "ways?person=x", f"ways?person={10**30}"]


def first_of(sent, count):
    return {each["key"]: each for each in (next(sent) for _ in range(count))}


def regions_of(user, address):
    return html.fromstring(browser(user).get(address).text).xpath("//@data-live")


def test_no_region_is_unlisted():
    assert {key.partition("?")[0] for key in WHO_SEES} == set(REGIONS)


def test_a_role_is_sent_only_the_regions_that_it_may_see(watch, cast):
    found, cast.other_crew = records(cast), crewed(cast)
    kinds = {"trip": "transports", "decision": "decisions", "incident": "med-alerts", "call": "calls"}
    ids = {name: found[kind].pk for name, kind in (kinds | {"batch": "imports", "crew": "reach"}).items()}
    allowed = {key.format(**ids): who for key, who in WHO_SEES.items()}
    for who in sorted(EVERYONE):
        sent = first_of(watch(getattr(cast, who), *allowed), len(allowed))
        outcomes = {key: each.get("trouble", "drawn") for key, each in sent.items()}
        assert outcomes == {key: "drawn" if who in them else "refused" for key, them in allowed.items()}, who


def test_a_key_that_names_nothing_is_refused(watch, cast):
    assert {each["trouble"] for each in first_of(watch(cast.admin, *NONSENSE), len(NONSENSE)).values()} == {"refused"}


def test_a_hospital_outside_a_med_alert_is_not_sent_the_drawing_of_one_inside_it(watch, cast):
    outsider = make_user("far-nurse", "ed_staff", Hospital.objects.get(slug="ridgecrest"))
    place = {"location": Point(**DOWNTOWN), "area": "metro"}
    incident = incidents.declare(actor=cast.supervisor, title="Bus crash", patients={"minor": 9}, **place)
    polls.answer(actor=cast.nurse, incident=incident, hospital=cast.mercy, immediate=0, delayed=0, minor=387)
    keys = {each: regions_of(each, f"/med-alerts/{incident.pk}/") for each in (cast.other_nurse, outsider)}
    streams = {each: watch(each, *theirs) for each, theirs in keys.items()}
    inside, outside = (
        "".join(region["html"] for region in first_of(sent, len(keys[each])).values()) for each, sent in streams.items()
    )
    assert (">387<" in inside or " 387" in inside, ">387<" in outside or " 387" in outside) == (True, False)


def test_an_ed_loses_a_trip_from_its_screen_when_the_unit_goes_elsewhere(watch, cast):
    trip = start(cast)
    keys = regions_of(cast.nurse, f"/transports/{trip.pk}/")
    sent = watch(cast.nurse, *keys)
    assert all("html" in each for each in first_of(sent, len(keys)).values())
    act(cast.crew, trip, "divert", hospital="heart", reason="Traffic")
    assert {each.get("trouble") for each in first_of(sent, len(keys)).values()} == {"refused"}
