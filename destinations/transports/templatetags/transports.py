"""This app's panels on other apps' pages."""

from typing import Any

from django import template

from destinations.transports.models import Transport
from destinations.transports.services.waiting_room import waiting_room_bar
from edstatus.accounts.models import User

register = template.Library()
register.filter("waiting_room_bar", waiting_room_bar)


@register.inclusion_tag("transports/door/take_over.html")
def take_over_sheet(user: User) -> dict[str, Any]:
    return {"receiver": user.name if user.is_ed_staff else "", "roles": Transport.Receiver.choices}
