"""Small helpers for acting as the people in the `cast` fixture."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from threading import Barrier

from django.db import connection
from django.test import Client
from django_otp.plugins.otp_totp.models import TOTPDevice
from rest_framework.test import APIClient

from destinations.transports.models import Shift, Transport, Unit
from edstatus.accounts import second_factor
from edstatus.accounts.backends import BACKEND
from edstatus.accounts.models import TERMS_VERSION, Token, User
from edstatus.accounts.roles import Role
from edstatus.county.geography import Point
from edstatus.county.selectors import current_county
from edstatus.hospitals.score import COUNTS
from edstatus.hospitals.services.closures import close_hospital
from edstatus.hospitals.services.reports import submit_report
from edstatus.inbox.selectors import inbox
from notifications.models import Page

DATA = Path(__file__).parents[1] / "data"
PASSWORD = "a long night shift"
WEDNESDAY_NOON = datetime(2027, 1, 6, 20, tzinfo=UTC)  # in Kern
DOWNTOWN = {"latitude": 35.373, "longitude": -119.019}
ADULT = {"level": "als", "age": {"value": 50, "unit": "years"}, "location": DOWNTOWN}


def make_user(username, role, organization, **more):
    details = {"name": username.capitalize(), "email": f"{username}@example.org", "terms_version": TERMS_VERSION}
    user = User(username=username, role=role, organization_id=organization.pk, **details | more)
    user.set_password(PASSWORD)
    user.save()
    return user


def api(user):
    secret = f"secret-of-{user.username}"
    Token.objects.get_or_create(user=user, name="tests", digest=Token.digest_of(secret))
    return APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}")


def browser(user):
    """Signed in all the way. Someone who must have a second factor is given one, and has entered its code."""
    if second_factor.is_required(user, current_county()) and not TOTPDevice.objects.filter(user=user).exists():
        User.objects.filter(pk=user.pk).update(authenticator=TOTPDevice.objects.create(user=user))
    client = Client()
    client.force_login(user, backend=BACKEND)
    return client


def census(score=5, **counts):
    """With ten beds, the score is the number of ESI 3 patients."""
    return dict.fromkeys(COUNTS, 0) | {"staffed_beds": 10, "esi_3": score} | counts


def report(actor, hospital, score=5, **counts):
    return submit_report(actor=actor, hospital=hospital, census=census(score, **counts))


def close(cast, hospital, reason="Fire"):
    return close_hospital(actor=cast.on_call, hospital=hospital, reason=reason, cdph_notified=True)


def pages(user, kind=None, about=""):
    """Their texts, oldest first."""
    return [each.text for each in inbox(user).filter(text__contains=about).reverse() if kind in (None, each.kind)]


def alarms(user, about=""):
    """The kinds of the alarms that are sounding."""
    sounding = Page.objects.sounding().filter(user=user, message__text__contains=about)
    return sorted(sounding.values_list("message__kind", flat=True))


def on_board(cast, slug="mercy"):
    return next(each for each in api(cast.crew).get("/api/v1/board/").json()["hospitals"] if each["slug"] == slug)


def at_once(*actions):
    """Run each on its own thread and connection, released together. Gives each one's result or exception."""
    start = Barrier(len(actions))

    def run(action):
        try:
            start.wait(10)
            return action()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as threads:
        return list(threads.map(run, actions))


def decide(user, **question):
    return api(user).post("/api/v1/decisions/", ADULT | question).json()


def confirm(user, decision, hospital=None, **more):
    body = {"decision": decision["id"], "hospital": hospital or decision["destination"]}
    return api(user).post("/api/v1/transports/", body | more)


def start(cast, hospital="mercy", crew=None, **question):
    """A crew sets off for a hospital that the patient asked for."""
    crew = crew or cast.crew
    return Transport.objects.get(pk=confirm(crew, decide(crew, requested=hospital, **question), hospital).json()["id"])


def crewed(cast, name=None, unit=None):
    """One more crew member, on `unit` or on a new one of their own."""
    number = Shift.objects.count() + 1
    user = make_user(name or f"crew-{number}", Role.CREW, cast.provider)
    unit = unit or Unit.objects.create(provider=cast.provider, name=f"Medic {100 + number}", level="als")
    Shift.objects.create(user=user, unit=unit)
    return user


def locate(user, point, unit=None, **fix):
    """Report a position: a place's name, or a mapping."""
    place = current_county().named_points[point] if isinstance(point, str) else Point(**point)
    where = {"latitude": place.latitude, "longitude": place.longitude}
    return api(user).put(f"/api/v1/units/{(unit or user.shift.unit).pk}/position/", where | fix)


def at(place):
    return current_county().named_points[place].model_dump(include={"latitude", "longitude"})


def act(user, transport, step, **body):
    answer = api(user).post(f"/api/v1/transports/{transport.pk}/{step}/", body)
    transport.refresh_from_db()
    return answer
