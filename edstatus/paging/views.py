from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import Q
from django.urls import reverse

from edstatus.accounts.roles import ADMINS, EMS, PEOPLE
from edstatus.paging import forms, selectors, services
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage, Page, SignedIn, button
from notifications.models import Delivery


class Mine(SignedIn):
    roles = PEOPLE

    def back(self) -> str:
        return reverse("my-paging")


class MyPaging(Mine, FormPage):
    template = "paging/mine.html"

    def form(self, **bound: Any) -> Form:
        chosen = selectors.preference_of(self.user)
        topics = [each for each in selectors.TOPICS if each not in chosen.muted]
        return forms.PreferenceForm(
            initial={"topics": topics, "hospitals": chosen.about, "email": chosen.email}, **bound
        )

    def context(self) -> dict[str, Any]:
        return {
            "preference": selectors.preference_of(self.user),
            "addresses": selectors.addresses_of(self.user),
            "by_email": settings.PAGE_BY_EMAIL,
            "can_add": selectors.gateways().exists(),
            "deliveries": selectors.deliveries_for(self.user).filter(user=self.user)[:5],
        }

    def perform(self, values: dict[str, Any]) -> str:
        services.set_preference(actor=self.user, **values)
        return "Your choices are saved."


class SetDuty(Mine, Button):
    on_duty = True

    def perform(self) -> str:
        services.set_preference(actor=self.user, on_duty=self.on_duty)
        return ""


class Test(Mine, Button):
    def perform(self) -> str:
        count = services.send_test(actor=self.user).deliveries.count()
        return "A test page is on its way." if count else "It is in your inbox. You have no other way to be paged."


class NewAddress(Mine, FormPage):
    form_class = forms.AddressForm
    title = "Add a pager or phone"
    button = "Add it"

    def perform(self, values: dict[str, Any]) -> str:
        services.add_address(actor=self.user, **values)
        return "Added. Send yourself a test page to be sure."


class Administration(SignedIn):
    roles = ADMINS

    def back(self) -> str:
        return reverse("gateways")


class Gateways(Administration, Page):
    template = "paging/gateways.html"

    def context(self) -> dict[str, Any]:
        return {
            "gateways": selectors.gateways(),
            "rows": self.paged(selectors.group_pagers()),
            "by_email": settings.PAGE_BY_EMAIL,
        }


class NewGateway(Administration, FormPage):
    form_class = forms.GatewayForm
    title = "Add a gateway"
    lead = "A paging carrier or SMS provider. Users then give only their own number."
    button = "Add the gateway"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.add_gateway(actor=self.user, **values)} is added."


class ReplaceUrl(Administration, FormPage):
    form_class = forms.UrlForm

    def load(self) -> None:
        self.gateway = selectors.gateway_for(self.user, self.kwargs["pk"])
        self.title = f"Replace the URL of {self.gateway}"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.replace_url(actor=self.user, gateway=self.gateway, **values)} is changed."


class NewPager(Administration, FormPage):
    form_class = forms.PagerForm
    title = "Add a group pager"
    lead = "One address for a whole fleet, a chat room, or a dispatch system's webhook."
    button = "Add the pager"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.add_pager(actor=self.user, **values)} is added. Test it to be sure."


class Log(Page):
    roles = EMS
    template = "paging/log.html"

    def context(self) -> dict[str, Any]:
        state, deliveries = self.request.GET.get("state"), selectors.deliveries_for(self.user)
        wanted = deliveries.filter(state=state) if state in Delivery.State.values else deliveries
        if sought := self.request.GET.get("q", "").strip():
            named = Q(user__name__icontains=sought) | Q(target__name__icontains=sought)
            wanted = wanted.filter(named | Q(address__icontains=sought))
        return {"rows": self.paged(wanted), "states": Delivery.State.choices, "state": state, "sought": sought}


_admin = partial(button, roles=ADMINS, back=lambda found, user: reverse("gateways"))
remove_gateway = _admin(
    services.remove_gateway, name="gateway", find=selectors.gateway_for, done="Removed. Its users have been told."
)
remove_pager = _admin(services.remove_address, name="address", find=selectors.pager_for, done="The pager is removed.")
test_pager = _admin(
    services.test_pager, name="address", find=selectors.pager_for, done="Sent. The delivery log has the answer."
)
remove_address = button(
    services.remove_address,
    PEOPLE,
    name="address",
    find=selectors.address_for,
    done="Removed.",
    back=lambda found, user: reverse("my-paging"),
)
resend = button(
    services.resend,
    EMS,
    name="delivery",
    find=selectors.delivery_for,
    done="It is being sent again.",
    back=lambda found, user: reverse("deliveries"),
)
