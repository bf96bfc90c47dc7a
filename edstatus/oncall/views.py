from typing import Any

from django.urls import reverse

from edstatus.accounts.roles import EMS, PEOPLE, Role
from edstatus.accounts.selectors import duty_now, with_role
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import board
from edstatus.hospitals.selectors import alerts_to_watch, unfinished_closures
from edstatus.oncall import roster, selectors, services
from edstatus.oncall.forms import ContactForm
from edstatus.web.templatetags.portal import clock
from edstatus.web.views import FormPage, Page, button


class Desk(Page):
    roles = EMS
    template = "oncall/desk.html"

    def context(self) -> dict[str, Any]:
        return {
            "closures": unfinished_closures(),
            "contacts": selectors.contacts_for(self.user).filter(handled_at=None).order_by("-urgent", "pk"),
            "duty": duty_now(),
            "gap": roster.coming_gap(),
            "alerts": alerts_to_watch(),
            "staffed": set(with_role({Role.ED_STAFF}).values_list("organization__slug", flat=True)),
            "hospitals": board(current_county()),
        }


class Contact(FormPage):
    roles = PEOPLE
    template = "oncall/contact.html"
    form_class = ContactForm
    button = "Send"

    def context(self) -> dict[str, Any]:
        return {"contacts": selectors.contacts_for(self.user).filter(sender=self.user)[:5]}

    def perform(self, values: dict[str, Any]) -> str:
        contact = services.contact_on_call(actor=self.user, **values)
        if contact.paged:
            return "On-call staff have been paged."
        return f"Saved. On-call staff will be paged when business hours begin: {clock(contact.page_at)}."

    def back(self) -> str:
        return reverse("contact")


handled = button(
    services.mark_handled,
    EMS,
    name="contact",
    find=selectors.contact_for,
    done="Marked as handled.",
)
