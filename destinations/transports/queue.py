"""Waiting requests as on-call staff see them, with the suggestion filled in."""

from collections.abc import Iterable
from typing import Any

from destinations.transports.models import RoutingRequest
from destinations.transports.question import decide_afresh
from destinations.transports.traffic import traffic
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import board


def queue_entries(requests: Iterable[RoutingRequest]) -> list[dict[str, Any]]:
    """Each is decided again from the board as it is now, since a request may have waited."""
    waiting = list(requests)
    if not waiting:
        return []
    statuses, counts = board(current_county()), {each.hospital: each for each in traffic(current_county())}
    entries = []
    for request in waiting:
        decision, county = request.decision, request.decision.county
        scenario, result = decide_afresh(decision, statuses, None)
        ranked = filter(None, [result.destination, *(each.hospital for each in result.others)])
        options = [
            {
                "slug": slug,
                "name": county.by_slug[slug].name,
                "state": scenario.hospitals[slug],
                "traffic": counts.get(slug),
            }
            for slug in ranked
            if not scenario.hospitals[slug].closed
        ]
        asked_for = county.by_slug.get(scenario.request.requested or "")
        entries.append({"request": request, "suggestion": result, "options": options, "asked_for": asked_for})
    return entries
