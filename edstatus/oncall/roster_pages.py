from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.views import View

from edstatus.accounts import sessions, tokens
from edstatus.accounts.models import Duty, Token, User
from edstatus.accounts.roles import EMS, require
from edstatus.accounts.selectors import next_gap
from edstatus.accounts.services import create_calendar_key
from edstatus.oncall import forms, ical, roster, rotations, selectors
from edstatus.web.forms import Form, day_field
from edstatus.web.signed import BehindPassword
from edstatus.web.views import FormPage, Page, SignedIn, button


def calendar_at(moment: datetime) -> str:
    """Where a change shows."""
    soon = moment < timezone.now() + timedelta(days=27)
    return reverse("roster") + ("" if soon else f"?month={timezone.localtime(moment):%Y-%m}")


class OfRoster(SignedIn):
    roles = EMS
    changed_at: datetime | None = None

    def back(self) -> str:
        return calendar_at(self.changed_at) if self.changed_at else reverse("roster")


class NewDuty(OfRoster, FormPage):
    title = "Add a shift"
    lead = "For a time when nobody is on call. To take over from somebody, enter an override."
    button = "Add the shift"

    def form(self, **bound: Any) -> Form:
        """A gap in the calendar names its own times."""
        starts_at = self._given("starts_at") or next_gap()
        ends_at = timezone.localtime(starts_at) + timedelta(days=1)
        return forms.DutyForm(initial={"starts_at": starts_at, "ends_at": self._given("ends_at") or ends_at}, **bound)

    def _given(self, name: str) -> datetime | None:
        with suppress(ValueError, ValidationError):
            moment = datetime.fromisoformat(self.request.GET.get(name, ""))
            day_field("").run_validators(moment.date())
            return moment if moment.tzinfo else None
        return None

    def perform(self, values: dict[str, Any]) -> str:
        duty = roster.add_duty(actor=self.user, **values)
        self.changed_at = duty.starts_at
        return f"{duty.officer} is on the roster."


class Roster(OfRoster, Page):
    template = "oncall/roster.html"

    def post(self, request: HttpRequest) -> Any:
        """This address takes a shift's form too."""
        return NewDuty.as_view()(request)


class Override(OfRoster, FormPage):
    title = "Enter an override"
    lead = "One officer is on call between these times, whoever was due. Those concerned are paged."
    button = "Put them on call"

    def times(self) -> tuple[datetime, datetime]:
        return timezone.now(), timezone.now() + timedelta(hours=12)

    def form(self, **bound: Any) -> Form:
        starts_at, ends_at = self.times()
        return forms.OverrideForm(initial={"starts_at": starts_at, "ends_at": ends_at}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        self.changed_at = roster.override(actor=self.user, **values)[0].starts_at
        return f"{values['officer']} is on call for that time."


class OneDuty(OfRoster):
    def load(self) -> None:
        self.duty = selectors.duty_for(self.user, self.kwargs["pk"])
        self.changed_at = self.duty.starts_at


class Shift(OneDuty, Override):
    template = "oncall/shift.html"

    def times(self) -> tuple[datetime, datetime]:
        return max(self.duty.starts_at, timezone.now()), self.duty.ends_at

    def context(self) -> dict[str, Any]:
        return {"duty": self.duty}


class Swap(OneDuty, FormPage):
    title = "Swap two shifts"
    button = "Swap them"

    def form(self, **bound: Any) -> Form:
        self.lead = f"{forms.shift_label(self.duty)}. The two officers change places, and are paged."
        return forms.SwapForm(duty=self.duty, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        roster.swap(actor=self.user, duty=self.duty, **values)
        return f"{self.duty.officer} and {values['other'].officer} have swapped."


def _to_calendar(duty: Duty, user: User) -> str:
    return calendar_at(duty.starts_at)


remove_duty = button(
    roster.remove_duty, EMS, name="duty", find=selectors.duty_for, done="The shift is removed.", back=_to_calendar
)
give_back = button(
    roster.give_back, EMS, name="duty", find=selectors.duty_for, done="The shift is given back.", back=_to_calendar
)


class NewRotation(OfRoster, FormPage):
    template = "oncall/rotation.html"
    title = "Add a rotation"
    lead = "Officers take turns, for as long as you like. A rotation fills only the hours that nobody has yet."
    button = "Add the rotation"

    def form(self, **bound: Any) -> Form:
        return forms.RotationForm(initial={"first_day": timezone.localdate()}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        rotation = rotations.add_rotation(actor=self.user, **values)
        if first := rotation.shifts.order_by("starts_at").first():
            self.changed_at = first.starts_at
            return f"{rotation} is on the roster."
        return f"{rotation} is saved, but has no shifts: all of its hours are taken for the next year."


class ChangeRotation(NewRotation):
    lead = "The change holds from its first day, when the first officer's turn begins. Swaps and overrides stay."
    button = "Change the rotation"

    def load(self) -> None:
        self.rotation = selectors.rotation_for(self.user, self.kwargs["pk"])
        self.title = f"Change {self.rotation}"

    def form(self, **bound: Any) -> Form:
        """From the next handover, with the officers in the order that they are due, so that no turn moves."""
        initial: dict[str, Any] = {name: getattr(self.rotation, name) for name in forms.RotationForm.base_fields}
        first_day, initial["officers"] = rotations.next_handover(self.rotation)
        return forms.RotationForm(initial=initial | {"first_day": first_day}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        return super().perform(values | {"replaces": self.rotation})


class EndRotation(OfRoster, FormPage):
    lead = "Its later shifts are removed, except those that were swapped or overridden."
    button = "End the rotation"
    grave = True

    def load(self) -> None:
        self.rotation = selectors.rotation_for(self.user, self.kwargs["pk"])
        self.title = f"End {self.rotation}"

    def form(self, **bound: Any) -> Form:
        return forms.EndRotationForm(**bound)

    def perform(self, values: dict[str, Any]) -> str:
        self.changed_at = rotations.end_rotation(actor=self.user, rotation=self.rotation, **values).ends_at
        return f"{self.rotation} is ended."


class Subscribe(OfRoster, BehindPassword):
    title = "See the roster in your own calendar"
    lead = "This makes a private link for Outlook, Google or Apple Calendar. It reads the roster and nothing else."
    button = "Make the link"

    def change(self, form: Form) -> HttpResponse:
        address = (
            f"{self.request.build_absolute_uri(reverse('roster-feed'))}?key={create_calendar_key(actor=self.user)}"
        )
        return render(self.request, "oncall/subscribe.html", {"address": address})


@method_decorator(login_not_required, name="dispatch")
class Feed(View):
    """A calendar program cannot sign in or send a header, so its key is in the address."""

    def get(self, request: HttpRequest) -> HttpResponse:
        user = self._holder(request.GET["key"]) if "key" in request.GET else self._signed_in()
        require(user, EMS)
        calendar = ical.feed(request.get_host(), only=user if "mine" in request.GET else None)
        return HttpResponse(calendar, "text/calendar; charset=utf-8")

    def _holder(self, secret: str) -> User:
        key = Token.objects.working().filter(scope=Token.Scope.CALENDAR, digest=Token.digest_of(secret)).first()
        if key is None:
            raise PermissionDenied("This calendar link has ended. Make another on the roster's page.")
        tokens.note_use(key)
        return key.user

    def _signed_in(self) -> User:
        user = self.request.user
        if not isinstance(user, User) or sessions.unfinished_step(self.request, user):
            raise PermissionDenied("Sign in, or use a calendar link from the roster's page.")
        return user
