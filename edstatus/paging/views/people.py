"""How one person is paged: their own page, and the administrator's page about them."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.urls import reverse

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE
from edstatus.accounts.selectors import accounts
from edstatus.paging import forms, selectors, services
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage, Page, SignedIn, button
from notifications.models import Address
from notifications.reach import causes


def page_about(address: Address, viewer: User) -> str:
    return reverse("my-paging") if address.user_id == viewer.pk else reverse("person-paging", args=[address.user_id])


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
            "can_add": selectors.gateways().exists(),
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
        address = services.add_address(actor=self.user, **values)
        return f"{selectors.number(address.value)} is added. Send yourself a test page to prove it."


class Prove(FormPage):
    roles = PEOPLE
    form_class = forms.CodeForm
    button = "Prove it"

    def load(self) -> None:
        self.address = selectors.address_for(self.user, self.kwargs["pk"])
        self.title = f"Prove {selectors.number(self.address.shown)}"

    def perform(self, values: dict[str, Any]) -> str:
        services.prove_address(actor=self.user, address=self.address, **values)
        return "That number is proved."

    def back(self) -> str:
        return page_about(self.address, self.user)


class Reach(Page):
    roles = EMS
    template = "paging/reach.html"

    def context(self) -> dict[str, Any]:
        sought = self.request.GET.get("q", "").strip()
        people = accounts(sought).filter(is_active=True, role__in=PEOPLE)
        missed = causes(list(people))
        rows = self.paged(people if sought else people.filter(pk__in=missed))
        return {
            "rows": rows,
            "people": [(each, missed.get(each.pk)) for each in rows],
            "sought": sought,
        }


class Person(FormPage):
    """EMS staff may look, and an administrator may change it."""

    roles = EMS
    template = "paging/person.html"
    form_class = forms.AddressForm
    button = "Add the number"

    def load(self) -> None:
        self.person = selectors.person_for(self.user, self.kwargs["pk"])
        self.may_change = self.user.role in ADMINS or self.person == self.user
        if self.request.method == "POST" and not self.may_change:
            raise PermissionDenied("Only an administrator can change another person's numbers.")

    def context(self) -> dict[str, Any]:
        return {"can_add": selectors.gateways().exists(), "person": self.person}

    def perform(self, values: dict[str, Any]) -> str:
        address = services.add_address(actor=self.user, user=self.person, **values)
        return f"{selectors.number(address.value)} is added. Send a test page to prove it."

    def back(self) -> str:
        return reverse("person-paging", args=[self.person.pk])


class TestPerson(Button):
    roles = ADMINS

    def load(self) -> None:
        self.person = selectors.person_for(self.user, self.kwargs["pk"])

    def perform(self) -> str:
        if services.send_test(actor=self.user, user=self.person).deliveries.exists():
            return "A test page is on its way."
        return f"It is in the inbox of {self.person}, who has no other way to be paged."

    def back(self) -> str:
        return reverse("person-paging", args=[self.person.pk])


remove_address = button(
    services.remove_address, PEOPLE, name="address", find=selectors.address_for, done="Removed.", back=page_about
)
