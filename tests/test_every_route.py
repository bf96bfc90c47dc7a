"""Every route, by every method, as every role. A route that is not listed here fails the test."""

import re
from copy import deepcopy

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from edstatus.audit.models import Entry
from tests.support.cast import api, browser
from tests.support.records import records

# `nurse` and `wall` belong to the hospital in each address. `other_nurse` does not.
ADMIN = {"admin"}
EMS = ADMIN | {"on_call"}
FIELD = {"crew", "supervisor", "dispatcher"}
OWN = EMS | {"nurse"}
REPORTERS = OWN | {"other_nurse"}
DECIDERS = EMS | FIELD
TRIP = DECIDERS | {"nurse"}
DISPATCH = EMS | {"dispatcher"}
RUNNING = DISPATCH | {"supervisor"}  # who is the scene lead
PEOPLE = REPORTERS | FIELD
SIGNED_IN = PEOPLE | {"wall"}
PUBLIC = SIGNED_IN | {"stranger"}

# Who may use each. A pair is who may read, and who may write.
ROUTES = {
    "": SIGNED_IN,
    "offline/": PUBLIC,
    "service-worker.js": PUBLIC,
    "sign-in/": PUBLIC,
    "sign-in/code/": SIGNED_IN,  # a stranger who has given no password is sent back for it
    "sign-in/forgotten/": PUBLIC,
    "link/": PUBLIC,
    "sign-out/": PUBLIC,
    "terms/": SIGNED_IN,
    "me/": PEOPLE,
    "me/password/": PEOPLE,
    "me/second-factor/": PEOPLE,
    "me/second-factor/codes/": PEOPLE,
    "me/second-factor/off/": PEOPLE,
    "me/tokens/new/": PEOPLE,
    "tokens/<pk>/revoke/": ADMIN | {"crew"},
    "invitations/": ADMIN,
    "accounts/": EMS,
    "accounts/<pk>/invite/": ADMIN,
    "accounts/<pk>/keep/": ADMIN,
    "accounts/<pk>/reset-link/": ADMIN,  # the account in each address is a supervisor's
    "accounts/new/": ADMIN,
    "accounts/<pk>/": ADMIN,
    "accounts/<pk>/block/": ADMIN,
    "accounts/<pk>/unblock/": ADMIN,
    "accounts/<pk>/reset/": ADMIN,
    "providers/new/": ADMIN,
    "audit/": REPORTERS,
    "county/": ADMIN,
    "county/load/": ADMIN,
    "county/<number>.toml": ADMIN,
    "map/layers/": ADMIN,
    "map/layers/<pk>/remove/": ADMIN,
    "map/tiles/": ADMIN,
    "pages/": PEOPLE,
    "earshot/": {"nurse", "other_nurse"},
    "board/": SIGNED_IN,
    "hospitals/<slug>/": OWN,
    "hospitals/<slug>/history/": OWN,
    "hospitals/<slug>/advisories/new/": OWN,
    "hospitals/<slug>/closures/new/": OWN,
    "hospitals/<slug>/close/": EMS,
    "advisories/<pk>/confirm/": OWN,
    "advisories/<pk>/clear/": OWN,
    "closures/<pk>/approve/": EMS,
    "closures/<pk>/deny/": EMS,
    "closures/<pk>/lift/": EMS,
    "closures/<pk>/keep/": EMS,
    "closures/<pk>/withdraw/": OWN,
    "closures/<pk>/ready/": OWN,
    "update-interval/": EMS,
    "update-alerts/new/": EMS,
    "update-alerts/<pk>/end/": EMS,
    "on-call/": EMS,
    "contact/": PEOPLE,
    "contacts/<pk>/handled/": EMS,
    "destination/": DECIDERS,
    "decisions/<pk>/": DECIDERS,
    "decisions/<pk>/again/": DECIDERS,
    "manifest.json": PUBLIC,
    "crew/": {"crew"},
    "units/": DECIDERS,
    "units/leave/": {"crew"},
    "units/<pk>/join/": {"crew"},
    "units/<pk>/retire/": DECIDERS - {"crew"},
    "decisions/<pk>/confirm/": DECIDERS,
    "decisions/<pk>/out-of-county/": DECIDERS,
    "transports/": DECIDERS,
    "transports/<pk>/": TRIP,
    "transports/<pk>/cancel/": DECIDERS,
    "transports/<pk>/note/": DECIDERS,
    "transports/<pk>/acknowledge/": OWN,
    "transports/<pk>/advise/": OWN,
    "transports/<pk>/arrive/": TRIP,
    "transports/<pk>/not-arrived/": TRIP,
    "transports/<pk>/from-here/": DECIDERS,
    "decisions/<pk>/who/": DECIDERS,
    "api/v1/transports/<pk>/not-arrived/": TRIP,
    "api/v1/transports/late/": DECIDERS,
    "api/v1/units/<pk>/position/": (TRIP, DISPATCH | {"crew"}),
    "api/v1/no-signal/": {"crew"},
    "transports/<pk>/triage/": OWN,
    "transports/<pk>/transfer/": TRIP,
    "transports/<pk>/correct/": TRIP,
    "transports/<pk>/close-clock/": TRIP,
    "transports/<pk>/waiting-room/": DECIDERS,
    "transports/<pk>/waiting-room/agree/": {"nurse"},
    "transports/<pk>/waiting-room/overrule/": {"nurse"},
    "hospitals/<slug>/ambulances/": OWN,
    "hospitals/<slug>/phones/": OWN,
    "routing/": EMS,
    "routing-requests/<pk>/order/": EMS,
    "routing-requests/<pk>/grant/": EMS,
    "routing-requests/<pk>/refuse/": EMS,
    "routing-requests/<pk>/withdraw/": DECIDERS,
    "api/v1/units/": DECIDERS,
    "api/v1/units/<pk>/retire/": DECIDERS - {"crew"},
    "api/v1/shift/": {"crew"},
    "api/v1/traffic/": PEOPLE,
    "api/v1/hospitals/<slug>/phones/": OWN,
    "api/v1/transports/": (PEOPLE, DECIDERS),
    "api/v1/transports/<pk>/": TRIP,
    "api/v1/transports/<pk>/events/": TRIP,
    "api/v1/transports/<pk>/decisions/": DECIDERS,
    "api/v1/transports/<pk>/divert/": DECIDERS,
    "api/v1/transports/<pk>/cancel/": DECIDERS,
    "api/v1/transports/<pk>/note/": DECIDERS,
    "api/v1/transports/<pk>/acknowledge/": OWN,
    "api/v1/transports/<pk>/advise/": OWN,
    "api/v1/transports/<pk>/arrive/": TRIP,
    "api/v1/transports/<pk>/triage/": OWN,
    "api/v1/transports/<pk>/not-triaged/": OWN,
    "api/v1/transports/<pk>/not-transferred/": OWN,
    "api/v1/transports/<pk>/transfer/": TRIP,
    "api/v1/transports/<pk>/correct/": TRIP,
    "api/v1/transports/<pk>/close-clock/": TRIP,
    "api/v1/transports/<pk>/waiting-room/": DECIDERS,
    "api/v1/transports/<pk>/waiting-room/ruling/": {"nurse"},
    "api/v1/routing/": (SIGNED_IN, EMS),
    "api/v1/routing-requests/": DECIDERS,
    "api/v1/routing-requests/out-of-county/": DECIDERS,
    "api/v1/routing-requests/<pk>/order/": EMS,
    "api/v1/routing-requests/<pk>/grant/": EMS,
    "api/v1/routing-requests/<pk>/refuse/": EMS,
    "api/v1/routing-requests/<pk>/withdraw/": DECIDERS,
    "transports/<pk>/redirect/": DECIDERS,
    "med-alerts/": PEOPLE,
    "med-alerts/new/": DECIDERS,
    "med-alerts/warn/": REPORTERS - EMS,
    "med-alerts/search/": REPORTERS,
    "med-alerts/<pk>/": PEOPLE,
    "med-alerts/<pk>/update/": RUNNING,
    "med-alerts/<pk>/leaders/": RUNNING,
    "med-alerts/<pk>/take-lead/": {"supervisor"},
    "med-alerts/<pk>/end/": RUNNING,
    "med-alerts/<pk>/close/": DISPATCH,
    "med-alerts/<pk>/merge/": RUNNING,
    "med-alerts/<pk>/void/": RUNNING,
    "transports/<pk>/med-alert-reroute/": DECIDERS,
    "med-alerts/<pk>/report/": PEOPLE,
    "med-alerts/<pk>/report.csv": PEOPLE,
    "med-alerts/<pk>/capacity/<slug>/": DISPATCH | OWN,
    "med-alerts/<pk>/poll/": DISPATCH,
    "med-alerts/<pk>/count/": RUNNING,
    "med-alerts/<pk>/accept-plan/": RUNNING,
    "med-alerts/<pk>/send/": DECIDERS,
    "med-alerts/<pk>/register/<slug>/": OWN,
    "med-alerts/<pk>/patients/": RUNNING,
    "med-alerts/<pk>/patients/<number>/": RUNNING | OWN,
    "med-alerts/<pk>/patients/<number>/identity/": OWN,
    "api/v1/med-alerts/": (PEOPLE, DECIDERS),
    "api/v1/med-alerts/warn/": REPORTERS - EMS,
    "api/v1/med-alerts/search/": REPORTERS,
    "api/v1/med-alerts/<pk>/": (PEOPLE, RUNNING),
    "api/v1/med-alerts/<pk>/leaders/": RUNNING,
    "api/v1/med-alerts/<pk>/messages/": PEOPLE,
    "api/v1/med-alerts/<pk>/timeline/": PEOPLE,
    "api/v1/med-alerts/<pk>/end/": RUNNING,
    "api/v1/med-alerts/<pk>/close/": DISPATCH,
    "api/v1/med-alerts/<pk>/join/": DECIDERS,
    "api/v1/med-alerts/<pk>/merge/": RUNNING,
    "api/v1/med-alerts/<pk>/void/": RUNNING,
    "api/v1/transports/<pk>/med-alert-reroute/": DECIDERS,
    "api/v1/med-alerts/<pk>/capacity/<slug>/": DISPATCH | OWN,
    "api/v1/med-alerts/<pk>/poll/": DISPATCH,
    "api/v1/med-alerts/<pk>/count/": RUNNING,
    "api/v1/med-alerts/<pk>/accept-plan/": RUNNING,
    "api/v1/med-alerts/<pk>/send/": DECIDERS,
    "api/v1/med-alerts/<pk>/register/<slug>/": OWN,
    "api/v1/med-alerts/<pk>/patients/": RUNNING | REPORTERS,
    "api/v1/med-alerts/<pk>/patients/<number>/": RUNNING | OWN,
    "api/v1/med-alerts/<pk>/patients/<number>/identity/": OWN,
    "med-alerts/<pk>/patients/<number>/unregister/": OWN,
    "api/v1/med-alerts/<pk>/patients/<number>/unregister/": OWN,
    "manage/": EMS,
    "calls/": (DECIDERS, DISPATCH),
    "calls/times/": DISPATCH,
    "calls/certified/": ADMIN,
    "calls/addresses/": ADMIN,
    "calls/addresses/use/": ADMIN,
    "calls/addresses/remove/": ADMIN,
    "calls/<pk>/duplicate/": DISPATCH,
    "calls/<pk>/": (DECIDERS, DISPATCH),
    "calls/<pk>/send/": DISPATCH,
    "calls/<pk>/note/": DECIDERS,
    "calls/<pk>/mark/": DECIDERS,
    "calls/<pk>/priority/": DISPATCH,
    "calls/<pk>/close/": DISPATCH,
    "calls/<pk>/transport/": {"crew"},
    "calls/<pk>/med-alert/": DECIDERS,
    "calls/<pk>/units/<number>/stamp/": DISPATCH | {"crew"},
    "calls/<pk>/units/<number>/direct/": DISPATCH | {"crew"},
    "units/<pk>/post/": DISPATCH | {"crew"},
    "api/v1/calls/": (DECIDERS, DISPATCH),
    "api/v1/calls/<pk>/": (DECIDERS, DISPATCH),
    "api/v1/calls/units/<pk>/": DISPATCH | {"crew"},
    "api/v1/calls/addresses/": DISPATCH,
    "api/v1/calls/addresses/files/": ADMIN,
    "api/v1/calls/addresses/use/": ADMIN,
    "api/v1/calls/addresses/remove/": ADMIN,
    "api/v1/calls/<pk>/duplicate/": DISPATCH,
    "api/v1/calls/<pk>/send/": DISPATCH,
    "api/v1/calls/<pk>/note/": DECIDERS,
    "api/v1/calls/<pk>/mark/": DECIDERS,
    "api/v1/calls/<pk>/priority/": DISPATCH,
    "api/v1/calls/<pk>/stamp/": DISPATCH | {"crew"},
    "api/v1/calls/<pk>/direct/": DISPATCH | {"crew"},
    "api/v1/calls/<pk>/close/": DISPATCH,
    "api/v1/offload/": REPORTERS,
    "api/v1/offload/<pk>/dispute/": OWN,
    "api/v1/disputes/": REPORTERS,
    "api/v1/disputes/<pk>/decide/": EMS,
    "api/v1/complaints/": PEOPLE,
    "api/v1/complaints/<pk>/close/": EMS,
    "api/v1/training/<pk>/": EMS,
    "reports/": REPORTERS,
    "offload/": REPORTERS,
    "offload/records/": REPORTERS,
    "offload/<pk>/dispute/": OWN,
    "disputes/": REPORTERS,
    "disputes/<pk>/": EMS,
    "review/": REPORTERS,
    "review/new/": EMS,
    "review/<quarter>/<key>/": EMS,
    "imports/": EMS,
    "imports/destinations/": EMS,
    "imports/<pk>/": EMS,
    "imports/<pk>/undo/": EMS,
    "imports/<pk>/discard/": EMS,
    "api/v1/apot/": REPORTERS,
    "api/v1/imports/": EMS,
    "api/v1/imports/destinations/": EMS,
    "api/v1/imports/<pk>/": EMS,
    "api/v1/imports/<pk>/columns/": EMS,
    "api/v1/imports/<pk>/confirm/": EMS,
    "api/v1/imports/<pk>/undo/": EMS,
    "api/v1/imports/<pk>/discard/": EMS,
    "api/v1/review/": (REPORTERS, EMS),
    "api/v1/review/<quarter>/<key>/": EMS,
    "api/v1/hospitals/<slug>/policies/": OWN,
    "api/v1/policies/<pk>/": OWN,
    "history/": REPORTERS,
    "history/board/": REPORTERS,
    "departures/": REPORTERS,
    "departures/<pk>/": OWN,
    "policies/": REPORTERS,
    "policies/new/": REPORTERS,
    "policies/<pk>.pdf": OWN,
    "complaints/": PEOPLE,
    "complaints/new/": PEOPLE,
    "complaints/<pk>/": EMS,
    "training/": REPORTERS,
    "training/<pk>/": EMS,
    "accounts/import/": ADMIN,
    "feed/": ADMIN,
    "api/v1/have/": SIGNED_IN,
    "status/": EMS,
    "roster/": EMS,
    "roster/new/": EMS,
    "roster/override/": EMS,
    "roster/subscribe/": EMS,
    "roster/calendar.ics": EMS,
    "roster/<pk>/": EMS,
    "roster/<pk>/swap/": EMS,
    "roster/<pk>/give-back/": EMS,
    "rotations/new/": EMS,
    "rotations/<pk>/": EMS,
    "rotations/<pk>/end/": EMS,
    "api/v1/rotations/": EMS,
    "api/v1/rotations/<pk>/end/": EMS,
    "api/v1/roster/gaps/": EMS,
    "api/v1/roster/overrides/": EMS,
    "api/v1/roster/<pk>/swap/": EMS,
    "api/v1/roster/<pk>/give-back/": EMS,
    "roster/<pk>/remove/": EMS,
    "me/paging/": PEOPLE,
    "me/paging/on-duty/": PEOPLE,
    "me/paging/off-duty/": PEOPLE,
    "me/paging/test/": PEOPLE,
    "addresses/new/": PEOPLE,
    "addresses/<pk>/remove/": {"crew", "admin"},
    "addresses/<pk>/prove/": {"crew", "admin"},
    "reach/": EMS,
    "reach/<pk>/": (EMS, ADMIN),
    "reach/<pk>/test/": ADMIN,
    # Only Twilio's signature opens these. Like any view for POST alone, they answer a GET with 405.
    "twilio/replies/": (PUBLIC, set()),
    "twilio/<reference>/<number>/receipt/": (PUBLIC, set()),
    "twilio/<reference>/<number>/key/": (PUBLIC, set()),
    "gateways/": ADMIN,
    "gateways/new/": ADMIN,
    "gateways/<pk>/url/": ADMIN,
    "gateways/<pk>/remove/": ADMIN,
    "pagers/new/": ADMIN,
    "pagers/<pk>/test/": ADMIN,
    "pagers/<pk>/remove/": ADMIN,
    "deliveries/": EMS,
    "deliveries/<pk>/resend/": EMS,
    "api/v1/metrics/": EMS,
    "api/v1/roster/": EMS,
    "api/v1/roster/<pk>/remove/": EMS,
    "api/v1/me/paging/": PEOPLE,
    "api/v1/me/paging/test/": PEOPLE,
    "api/v1/me/push/": PEOPLE,
    "api/v1/addresses/": PEOPLE,
    "api/v1/addresses/<pk>/remove/": {"crew", "admin"},
    "api/v1/addresses/<pk>/prove/": {"crew", "admin"},
    "api/v1/reach/": EMS,
    "api/v1/reach/test/": ADMIN,
    "api/v1/gateways/": (PEOPLE, ADMIN),
    "api/v1/gateways/<pk>/url/": ADMIN,
    "api/v1/gateways/<pk>/remove/": ADMIN,
    "api/v1/pagers/": ADMIN,
    "api/v1/pagers/<pk>/test/": ADMIN,
    "api/v1/pagers/<pk>/remove/": ADMIN,
    "api/v1/deliveries/": PEOPLE,
    "api/v1/deliveries/<pk>/resend/": EMS,
    "api/v1/schema/": SIGNED_IN,
    "api/v1/me/": PEOPLE,
    "api/v1/organizations/": ADMIN,
    "api/v1/invitations/": ADMIN,
    "api/v1/accounts/": (EMS, ADMIN),
    "api/v1/accounts/<pk>/invite/": ADMIN,
    "api/v1/accounts/<pk>/keep/": ADMIN,
    "api/v1/accounts/<pk>/reset-link/": ADMIN,
    "api/v1/accounts/<pk>/": ADMIN,
    "api/v1/accounts/<pk>/block/": ADMIN,
    "api/v1/accounts/<pk>/unblock/": ADMIN,
    "api/v1/accounts/<pk>/reset/": ADMIN,
    "api/v1/tokens/": PEOPLE,
    "api/v1/tokens/<pk>/revoke/": ADMIN | {"crew"},
    "api/v1/audit/": REPORTERS,
    "api/v1/county/versions/": ADMIN,
    "api/v1/county/preview/": ADMIN,
    "api/v1/map/": PEOPLE,
    "api/v1/map/ground/": PEOPLE,
    "api/v1/map/layers/": (PEOPLE, ADMIN),
    "api/v1/map/layers/<pk>/": PEOPLE,
    "api/v1/map/layers/<pk>/remove/": ADMIN,
    "api/v1/map/tiles/": ADMIN,
    "api/v1/stream/": SIGNED_IN,
    "api/v1/pages/": PEOPLE,
    "api/v1/pages/<pk>/acknowledge/": {"crew"},
    "api/v1/board/": SIGNED_IN,
    "api/v1/hospitals/<slug>/census/": OWN,
    "api/v1/hospitals/<slug>/advisories/": OWN,
    "api/v1/hospitals/<slug>/closures/": OWN,
    "api/v1/advisories/<pk>/confirm/": OWN,
    "api/v1/advisories/<pk>/clear/": OWN,
    "api/v1/hospitals/<slug>/statuses/": OWN,
    "api/v1/hospitals/<slug>/statuses/<key>/clear/": OWN,
    "api/v1/status-requests/<pk>/approve/": EMS,
    "api/v1/status-requests/<pk>/deny/": EMS,
    "api/v1/closures/<pk>/approve/": EMS,
    "api/v1/closures/<pk>/deny/": EMS,
    "api/v1/closures/<pk>/lift/": EMS,
    "api/v1/closures/<pk>/keep/": EMS,
    "api/v1/closures/<pk>/withdraw/": OWN,
    "api/v1/closures/<pk>/ready/": OWN,
    "api/v1/update-interval/": EMS,
    "api/v1/update-alerts/": EMS,
    "api/v1/update-alerts/<pk>/end/": EMS,
    "api/v1/contacts/": PEOPLE,
    "api/v1/contacts/<pk>/handled/": EMS,
    "api/v1/decisions/": DECIDERS,
    "api/v1/decisions/<pk>/": DECIDERS,
}

# The hospital's bed count (standing alone, and not as an id), its undecided request, and its patient's name.
SECRET = re.compile(r'(?<![\w./-])(?<!"id":)497(?![\w/-])|Undecided|Private Name')


def routes(patterns=None):
    for each in patterns or get_resolver().url_patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns)
        else:
            yield re.sub(r"<\w+:", "<", str(each.pattern)), each.callback


def changes():
    """Reading a name or a report is on record too, but changes nothing."""
    return Entry.objects.exclude(action__in=["patient.viewed", "export.downloaded"])


def methods(view):
    if not hasattr(view, "view_class"):
        return ["get", "post"]
    return [name for name in ("get", "post", "put", "patch", "delete") if hasattr(view.view_class, name)]


def test_no_route_is_unknown():
    assert {route for route, _ in routes()} == set(ROUTES)


@pytest.mark.parametrize("role", sorted(PUBLIC))
def test_a_role_reaches_only_what_it_may(cast, role):
    user, named, saw_secret = getattr(cast, role, None), records(cast), False
    by_token, by_cookie = (api(user), browser(user)) if user else (Client(), Client())
    signed_in = by_cookie.cookies
    for route, view in routes():
        record = named.get(route.removeprefix("api/v1/").replace("calls/units", "units").split("/")[0])
        address = f"/{route}".replace("<slug>", "mercy").replace("<number>", "1")
        address = address.replace("<quarter>/<key>", "2026-Q1/6-mercy").replace("statuses/<key>", "statuses/diversion")
        address = address.replace("<pk>", str(record and record.pk))
        for method in methods(view):
            with transaction.atomic():
                client, by_cookie.cookies = by_token if route.startswith("api/") else by_cookie, deepcopy(signed_in)
                entries = changes().count()
                answer = getattr(client, method)(address, **{"asgi.scope": {}})
                changed = changes().count() != entries
                transaction.set_rollback(True)
            refused = answer.status_code in (401, 403, 404) or answer.get("Location", "").startswith("/sign-in/?")
            said = f"{method} {address} gave {answer.status_code}"
            assert answer.status_code < 500, said
            allowed = ROUTES[route][method != "get"] if isinstance(ROUTES[route], tuple) else ROUTES[route]
            assert refused != (role in allowed), said
            assert not (changed and (refused or method == "get" or role == "wall")), said
            saw_secret |= bool(SECRET.search(answer.text))
            assert role in OWN or not saw_secret, said
            assert "hunter2" not in answer.text, said
            assert user or "Mercy" not in answer.text, said
    assert saw_secret == (role in OWN)
