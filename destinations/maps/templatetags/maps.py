import json
from typing import Any

from django import template
from django.forms import BaseForm

from destinations.calls.models import Call
from destinations.maps import marks
from destinations.maps.ground import bounds
from destinations.medalerts.models import Incident

register = template.Library()


@register.inclusion_tag("maps/map.html", takes_context=True)
def county_map(
    context: template.Context,
    incident: Incident | None = None,
    call: Call | None = None,
    pick: BaseForm | None = None,
    area: str = "",
    press: bool = False,
    noun: str = "scene",
) -> dict[str, Any]:
    """A place for the map, which static/js/map.js fills. It makes no query, so a page is no slower for having it.

    It opens on the scene of `incident` or `call`, or on the hospitals of `area`. A tap sets the `latitude` and
    `longitude` of the form `pick`, which places a `noun`.

    With `press`, and always for a crew, nothing is fetched until a button is pressed.
    """
    user, county = context["user"], context["county"]
    within = [county.by_slug[slug] for slug in county.areas.get(area, ())]
    scene = marks.med_alert(incident) if incident else marks.call(call) if call else None
    fields = [pick[name].auto_id for name in ("latitude", "longitude")] if pick else None
    return {
        "offered": not user.is_wall,
        "key": "-".join([scene["id"] if scene else "county", *(fields or ())]),
        "options": json.dumps(
            {"scene": scene, "fields": fields, "noun": noun, "area": bounds(within) if within else None}
        ),
        "waits": press or user.is_crew,
        "invitation": "Choose on the map" if pick else "Show the map",
    }
