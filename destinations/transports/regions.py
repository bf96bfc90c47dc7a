from typing import Any

from destinations.transports import selectors, turning
from destinations.transports.acuity import acuity_of
from destinations.transports.answer import Chooser, answer
from destinations.transports.closing import effects_of_closing
from destinations.transports.door import Door, has_contacts
from destinations.transports.forms.trips import OrderRequestForm, TransferForm
from destinations.transports.maps import directions
from destinations.transports.models import (
    Event,
    HospitalContacts,
    Position,
    Routing,
    RoutingRequest,
    Shift,
    Transport,
    Unit,
)
from destinations.transports.services import delays, offload
from destinations.transports.services.common import steps_of
from destinations.transports.standing import SHELF_LIFE
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, EMS, PEOPLE
from edstatus.county.selectors import current_county
from edstatus.hospitals.models import Advisory, Closure, Hospital, Spell
from edstatus.hospitals.regions import OfOneHospital, Reporter
from edstatus.live.cues import follow, rows
from edstatus.live.regions import Personal, Watched, shared
from edstatus.web.components import kept_rows
from edstatus.web.views import paged

follow(Event, HospitalContacts, Position, Routing, RoutingRequest, Shift, Transport, Unit)

_trip, _ed_phone = shared(selectors.transport_for), shared(selectors.ed_phone)
_must_turn, _turn = shared(turning.must_turn), shared(turning.turn_for)


@shared
def _with(trip: Transport) -> list[Transport]:
    """Its unit's other trips that are under way."""
    return [each for each in selectors.under_way(trip.unit) if each != trip]


@shared
def door_of(hospital_id: int) -> Door:
    return Door(hospital_id, current_county())


class AtOneDoor(OfOneHospital):
    def watches(self, viewer: Reporter) -> Watched:
        """A trip that turns away no longer points at this hospital, but the event that says so does."""
        return [rows(Transport, hospital=self.ed), rows(Event, hospital=self.ed), *door_of(self.ed.pk).changes_at()]


class Coming(AtOneDoor):
    name, template = "coming", "transports/door/coming.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        door = door_of(self.ed.pk)
        first, inbound = door.first(), door.inbound()
        return {
            "hospital": self.ed,
            "title": "New and urgent" if any(each.urgent for each in door.en_route) else "New",
            "first": kept_rows("transports/door/coming_row.html", first),
            "first_count": sum(not each.over for each in first),
            "inbound": kept_rows("transports/door/coming_row.html", inbound),
            "inbound_count": sum(not each.over for each in inbound),
            "new": [each.pk for each in first if each.owed],
            "seen": " ".join(f"inbound:{each.pk}" for each in door.en_route if each.acknowledged_at),
            "gone": door.gone(),
            "estimated_by": door.estimated_by(),
            "contacts": has_contacts(self.ed.pk),
        }

    def watches(self, viewer: Reporter) -> Watched:
        return [*super().watches(viewer), rows(HospitalContacts, hospital=self.ed)]


class Waiting(AtOneDoor):
    name, template = "waiting", "transports/door/waiting.html"

    def context(self, viewer: Reporter) -> dict[str, Any]:
        door = door_of(self.ed.pk)
        return {
            "hospital": self.ed,
            "rows": kept_rows("transports/door/waiting_row.html", door.at_the_door(for_ed_staff=viewer.is_ed_staff)),
            "count": len(door.waiting),
            "longest": min((each.arrived_at for each in door.waiting if each.arrived_at), default=None),
        }


class Trips(Personal):
    name, template, roles = "trips", "transports/live/trips.html", DECIDERS
    page: str

    def context(self, viewer: User) -> dict[str, Any]:
        mine = selectors.transports_for(viewer)
        under_way = mine.filter(state__in=Transport.ACTIVE).order_by("-state", "arrived_at", "expected_at", "pk")
        active = sorted(under_way, key=lambda each: not turning.is_bound_for_closed(each))
        return {"active": active, "rows": paged(mine.exclude(state__in=Transport.ACTIVE).order_by("-pk"), self.page)}

    def watches(self, viewer: User) -> Watched:
        if not viewer.is_crew:
            return [Transport, Closure]
        under_way = selectors.transports_for(viewer).filter(state__in=Transport.ACTIVE)
        own = [rows(Transport, started_by=viewer), rows(Transport, unit=selectors.unit_of(viewer))]
        return [*own, *under_way, rows(Shift, user=viewer), Closure]


class OfOneTrip(Personal):
    roles = PEOPLE
    pk: int

    def audience(self, user: User) -> User:
        _trip(user, self.pk)
        return user

    def watches(self, viewer: User) -> Watched:
        trip = _trip(viewer, self.pk)
        return [trip, rows(Shift, user=viewer), rows(Closure, hospital=trip.hospital_id)]


class TripNews(OfOneTrip):
    name, template = "trip-news", "transports/live/trip_news.html"
    device: str

    def context(self, viewer: User) -> dict[str, Any]:
        trip = _trip(viewer, self.pk)
        shown: dict[str, Any] = {"transport": trip}
        if not viewer.is_ed_staff:
            # The crew may have a lesser patient's page open.
            unheard = next((each for each in (trip, *_with(trip)) if each.unheard), None)
            if unheard and unheard.hospital:
                shown |= {"unheard": unheard, "ed_phone": _ed_phone(unheard.hospital)}
            shown["missed"] = turning.missed_with_no_signal(trip)
            shown["since_leaving"] = turning.news_since_leaving(trip, current_county())
        if _must_turn(trip):
            decided = trip.decision_id and not viewer.is_ed_staff
            shown |= {"closure": turning.subjects(trip), "turn": _turn(trip, self.device) if decided else None}
        return shown

    def watches(self, viewer: User) -> Watched:
        trip = _trip(viewer, self.pk)
        yield from super().watches(viewer)
        yield from (rows(model, hospital=trip.hospital_id) for model in (Advisory, HospitalContacts, Spell))
        yield steps_of(trip.unit_id)
        if _must_turn(trip):
            yield from (rows(model, unit=trip.unit_id) for model in (Position, RoutingRequest, Transport))
            yield from (Closure, Hospital, Routing, "med-alert")
            if trip.decision_id and not viewer.is_ed_staff:
                yield _turn(trip, self.device).lapses_at


class TripCard(OfOneTrip):
    name, template = "trip", "transports/live/trip.html"
    device: str

    def context(self, viewer: User) -> dict[str, Any]:
        trip = _trip(viewer, self.pk)
        place = current_county().destinations.get(trip.slug)
        transfer = TransferForm(initial={"receiver_role": Transport.Receiver.NURSE})
        # Checked by the phone, since it may be hours before the portal can.
        transfer.fields["receiver_name"].widget.attrs |= {"required": True, "maxlength": 100, "pattern": r".*\S.*"}
        categories = trip.decision.question["categories"] if trip.decision else ()
        return {
            "transport": trip,
            "acuity": acuity_of(trip.findings, categories, trip.urgent, trip.patient),
            "tone": "" if _must_turn(trip) else _tone(trip),
            "must_turn": _must_turn(trip),
            "ed_phone": _ed_phone(trip.hospital) if trip.hospital else getattr(place, "phone", None) or "",
            "aboard": viewer.is_crew and (trip.decision_id or trip.unit == selectors.unit_of(viewer)),
            "directions": directions(place or trip.destination, self.device),
            "place": place,
            "transfer": transfer,
            "more_to_hand_over": any(each.state == Transport.State.WAITING for each in _with(trip)),
        }

    def watches(self, viewer: User) -> Watched:
        trip = _trip(viewer, self.pk)
        others = [rows(Transport, unit=trip.unit_id), rows(HospitalContacts, hospital=trip.hospital_id)]
        return [*super().watches(viewer), *others]


def _tone(trip: Transport) -> str:
    if turning.is_bound_for_closed(trip):
        return "bad"
    return "good" if trip.active or trip.state == Transport.State.DONE else ""


class TripRecord(OfOneTrip):
    name, template = "trip-more", "transports/live/trip_more.html"

    def context(self, viewer: User) -> dict[str, Any]:
        trip = _trip(viewer, self.pk)
        others = [each.pk for each in _with(trip)]
        waiting = trip.state == Transport.State.WAITING
        if viewer.is_ed_staff:
            may_undo = waiting and offload.ed_may_undo(trip)
        else:
            may_undo = waiting or (trip.state == Transport.State.DONE and offload.transferred_by_ed(trip))
        return {
            "transport": trip,
            "may_undo": may_undo,
            "events": selectors.events_for(viewer, trip),
            "contact": waiting and trip.hospital and delays.contact_now(trip.hospital, current_county()),
            "others": selectors.transports_for(viewer).filter(pk__in=others) if others else [],
        }

    def watches(self, viewer: User) -> Watched:
        trip = _trip(viewer, self.pk)
        return [steps_of(trip.unit_id), rows(Shift, user=viewer), rows(HospitalContacts, hospital=trip.hospital_id)]


@shared
def _chooser(user: User, pk: int) -> Chooser:
    return Chooser(user, selectors.decision_for(user, pk))


class Answer(Personal):
    """Each hospital's ambulances are kept true as fragments."""

    name, template, roles = "answer", "transports/live/answer.html", DECIDERS
    pk: int
    for_call: bool
    unfolded: bool = False
    device: str

    def context(self, viewer: User) -> dict[str, Any]:
        chooser = _chooser(viewer, self.pk)
        form = OrderRequestForm(units=chooser.units(), initial=chooser.already_said())
        asking = {"form": form, "unfolded": self.unfolded}
        return answer(chooser, self.device) | asking | {"chooser": chooser, "for_call": self.for_call}

    def query(self) -> dict[str, str]:
        return {"call": "yes"} if self.for_call else {}

    def watches(self, viewer: User) -> Watched:
        chooser = _chooser(viewer, self.pk)
        decision = chooser.decision
        yield from (Hospital, Advisory, Routing, selectors.routing().until)
        yield from (RoutingRequest, rows(Event, decision=decision))
        yield from (rows(Transport, unit=chooser.unit), rows(Shift, user=viewer))
        yield from (decision.made_at + Position.FRESH_FOR, decision.made_at + SHELF_LIFE)


class EffectsOfClosing(OfOneHospital):
    name, template, roles = "effects-of-closing", "oncall/live/effects.html", EMS
    # The closure that is being decided, if the hospital asked for one.
    closure: int = 0

    def context(self, viewer: Reporter) -> dict[str, Any]:
        return {
            "hospital": self.ed,
            "settled": self.ed.closures.filter(pk=self.closure).exclude(state=Closure.State.REQUESTED).first(),
            "ed_phone": selectors.ed_phone(self.ed),
            "effects": effects_of_closing(self.ed, current_county()),
        }

    def watches(self, viewer: Reporter) -> Watched:
        return [Closure, Hospital, HospitalContacts, Shift, Transport]
