from typing import Any

from django import template

from destinations.medalerts.overview import Bar
from destinations.medalerts.services import rerouting
from edstatus.web.components import component

register = template.Library()
register.simple_tag(rerouting.suggestion, name="med_alert_reroute")
register.simple_tag(rerouting.decided_aboard)

# Beyond this many, places are too narrow to draw apart.
MOST_DIVIDED = 20


@register.simple_tag
def bar_of(acuity: str, offered: int | None, **counts: int) -> Bar:
    return Bar(acuity, offered, **counts)


@component(register, remember=True)
def capacity(bar: Bar, scale: int) -> dict[str, Any]:
    """A hospital's places of one triage colour. `scale` is how many would fill the width."""
    sent, parts, start = bar.arrived + bar.en_route, [], 0
    for kind, count in {"other": bar.elsewhere, "sent": sent, "assigned": bar.assigned, "planned": bar.planned}.items():
        parts += [{"kind": kind, "start": start, "count": count}] * bool(count)
        start += count
    # As in `Cell.remaining`, other incidents can use the offer up, and only this one's own patients put it over.
    over = 0 if bar.offered is None else max(0, sent + bar.assigned - bar.offered)
    counts = {
        "arrived": bar.arrived,
        "en route": bar.en_route,
        "assigned": bar.assigned,
        "of other incidents": bar.elsewhere,
        "planned": bar.planned,
    }
    said = ["no answer" if bar.offered is None else f"{bar.offered} offered"]
    said += [f"{count} {words}" for words, count in counts.items() if count]
    if bar.offered is not None:
        said.append(f"{over} over" if over else f"{max(0, bar.offered - start + bar.planned)} remaining")
    return {
        "bar": bar,
        "scale": max(scale, bar.length, 1),
        "parts": parts,
        "outlined": [each for each in parts if each["kind"] in ("assigned", "planned")],
        "taken": sent + bar.elsewhere,
        "over": over,
        "exceeded": bar.offered is not None and start > bar.offered,
        "divided": scale <= MOST_DIVIDED and bar.length > 1,
        "label": f"{bar.acuity.capitalize()}: {', '.join(said)}",
    }
