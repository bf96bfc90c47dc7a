from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.urls import reverse

from destinations.transports import selectors
from destinations.transports.forms.trips import OrderForm, RoutingForm, WhyForm
from destinations.transports.places import with_place
from destinations.transports.services import requests, routing
from edstatus.accounts.roles import DECIDERS, EMS
from edstatus.web.forms import Form
from edstatus.web.views import Button, FormPage, SignedIn, button


class SetRouting(FormPage):
    roles = EMS
    title = "Set the county's routing"
    lead = (
        "Rotation is for a declared disaster: hospitals take ambulances in turn. Under centralized routing, crews "
        "wait for your order on every transport. Everyone is paged."
    )
    button = "Set routing"

    def form(self, **bound: Any) -> Form:
        now = selectors.routing()
        return RoutingForm(initial={} if now.in_force == now.Mode.NORMAL else vars(now), **bound)

    def perform(self, values: dict[str, Any]) -> str:
        return f"{routing.set_routing(actor=self.user, **values)} is in force."


class OneRequest(SignedIn):
    roles = EMS

    def load(self) -> None:
        self.asked = selectors.request_for(self.user, self.kwargs["pk"])


class Order(OneRequest, Button):
    def perform(self) -> str:
        form = OrderForm(self.request.POST)
        if not form.is_valid():
            raise ValidationError("Choose the hospital.")
        order = requests.give_order(actor=self.user, request=self.asked, **with_place(form.cleaned_data))
        return f"{order.unit} is ordered to {order.ordered_name}."


class Refuse(OneRequest, FormPage):
    form_class = WhyForm
    title = "Refuse transport out of the county"
    lead = "The crew is told your reason."
    button = "Refuse"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{requests.refuse_exception(actor=self.user, request=self.asked, **values).unit} has been told."


_button = partial(button, name="request", find=selectors.request_for)
grant = _button(requests.grant_exception, EMS, done="Granted.")
withdraw = _button(
    requests.withdraw_request,
    DECIDERS,
    done="The request is withdrawn.",
    back=lambda request, user: reverse("decision", args=[request.decision_id]),
)
