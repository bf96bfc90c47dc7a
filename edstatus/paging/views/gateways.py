"""How pages leave the portal, and the log of each try."""

from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from edstatus.accounts.roles import ADMINS, EMS
from edstatus.paging import forms, selectors, services, standing
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword, signed
from edstatus.web.views import FormPage, Page, SignedIn, button
from notifications import kinds, mail
from notifications.models import Delivery
from notifications.reach import Troubles

Choice = tuple[str, str, str]


class Administration(SignedIn):
    roles = ADMINS

    def back(self) -> str:
        return reverse("gateways")


class Gateways(Administration, Page):
    template = "paging/gateways.html"

    def context(self) -> dict[str, Any]:
        rows, troubles = self.paged(selectors.group_pagers()), Troubles()
        return {
            "gateways": selectors.gateways(),
            "rows": rows,
            "pagers": [standing.way(each, troubles) for each in rows],
            "by_email": mail.is_on(),
            "replies_at": settings.CALLBACK_URL and settings.CALLBACK_URL + reverse("twilio-replies"),
        }


class ByKind(Administration, FormPage):
    """First the kind is chosen, and then its fields are filled in."""

    def choices(self) -> list[Choice]:
        raise NotImplementedError

    def load(self) -> None:
        self.chosen = self.request.GET.get("kind", "")
        self.lead = next((f"{label}. {about}" for key, label, about in self.choices() if key == self.chosen), "")

    def get(self, request: HttpRequest) -> HttpResponse:
        if self.lead:
            return super().get(request)
        return render(request, "paging/kinds.html", {"view": self, "choices": self.choices()})


class NewGateway(ByKind, BehindPassword):
    """Invitations and reset links pass through a gateway, so whoever names one could read them."""

    title = "Add a gateway"
    button = "Add the gateway"

    def choices(self) -> list[Choice]:
        other = ("url", "Another service", "Any other provider of texts or chat that the Apprise library knows.")
        return [*((each.key, each.label, each.about) for each in kinds.GATEWAYS.values()), other]

    def form(self, **bound: Any) -> Form:
        kind = kinds.GATEWAYS.get(self.chosen)
        return signed(forms.GatewayForm(kind, initial={"limit": kind.limit} if kind else {}, **bound))

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.add_gateway(actor=self.user, **values)} is added. Give it a number and send a test page."


class ReplaceUrl(Administration, BehindPassword):
    lead = "Its numbers are kept, and pages that are waiting go by the new settings."

    def load(self) -> None:
        self.gateway = selectors.gateway_for(self.user, self.kwargs["pk"])
        self.title = f"Change {self.gateway}"

    def form(self, **bound: Any) -> Form:
        kind = None if "url" in self.request.POST else kinds.kind_of(self.gateway.channel, self.gateway.url)
        stored = kind.read(self.gateway.url) if kind else {}
        return signed(forms.UrlForm(kind, changing=True, initial={**stored, "secret": ""}, **bound))

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.replace_url(actor=self.user, gateway=self.gateway, **values)} is changed."


class NewPager(ByKind):
    title = "Add a group pager"
    button = "Add the pager"

    def choices(self) -> list[Choice]:
        number = [("number", "A pager or phone", "One number, on a gateway that the county has.")]
        return [
            *(number if selectors.gateways().exists() else []),
            *((each.key, each.label, each.about) for each in kinds.GROUP_PAGERS.values()),
            ("url", "Another service", "A chat room, or anything else that has a URL."),
        ]

    def form(self, **bound: Any) -> Form:
        if self.chosen == "number":
            return forms.NumberPagerForm(**bound)
        return forms.PagerForm(kinds.GROUP_PAGERS.get(self.chosen), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.add_pager(actor=self.user, **values)} is added. Test it to be sure."


class Log(Page):
    roles = EMS
    template = "paging/log.html"

    def context(self) -> dict[str, Any]:
        state, sought = (self.request.GET.get(name, "").strip()[:200] for name in ("state", "q"))
        return {"states": Delivery.State.choices, "state": state, "sought": sought}


_admin = partial(button, roles=ADMINS, back=lambda found, user: reverse("gateways"))
remove_gateway = _admin(
    services.remove_gateway, name="gateway", find=selectors.gateway_for, done="Removed. Its users have been told."
)
remove_pager = _admin(services.remove_address, name="address", find=selectors.pager_for, done="The pager is removed.")
test_pager = _admin(
    services.test_pager,
    name="address",
    find=selectors.pager_for,
    done="A test page is on its way. The delivery log has the answer.",
)
resend = button(
    services.resend,
    EMS,
    name="delivery",
    find=selectors.delivery_for,
    done="It is being sent again.",
    back=lambda found, user: reverse("deliveries"),
)
