from typing import Any

from django.urls import reverse

from edstatus.accounts.roles import EMS, PEOPLE
from edstatus.oncall import selectors, services
from edstatus.oncall.forms import ContactForm
from edstatus.web.templatetags.portal import clock
from edstatus.web.views import FormPage, Page, button


class Desk(Page):
    roles = EMS
    template = "oncall/desk.html"


class Contact(FormPage):
    roles = PEOPLE
    template = "oncall/contact.html"
    form_class = ContactForm
    button = "Send"

    def perform(self, values: dict[str, Any]) -> str:
        contact = services.contact_on_call(actor=self.user, **values)
        if contact.paged:
            return "Your message is saved. How far its page has got is shown with it."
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
