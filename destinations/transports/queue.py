"""Waiting requests as on-call staff see them, with the suggestion filled in."""

from collections.abc import Iterable
from typing import Any

from destinations.transports.models import Position, RoutingRequest
from destinations.transports.options import worth_listing
from destinations.transports.positions import on_shift
from destinations.transports.question import Here, decide_afresh
from destinations.transports.roads import travel_minutes
from destinations.transports.standing import has_moved_on
from destinations.transports.traffic import traffic
from edstatus.county.selectors import current_county
from edstatus.hospitals.board import Status, board
from edstatus.hospitals.models import Closure
from edstatus.live.cues import rows


def queue_entries(requests: Iterable[RoutingRequest]) -> list[dict[str, Any]]:
    """Each is decided again from the board as it is now, since a request may have waited."""
    waiting = list(requests)
    if not waiting:
        return []
    statuses, counts = board(current_county()), {each.hospital: each for each in traffic(current_county())}
    fixes = {
        each.unit_id: each for each in on_shift().filter(unit__in=[each.unit_id for each in waiting]) if each.fresh
    }
    cautions = _cautions(statuses)
    entries = []
    for request in waiting:
        decision, county = request.decision, request.decision.county
        fix, air = fixes.get(request.unit_id), decision.scenario.request.air
        here = Here(fix.point, *travel_minutes(county, fix.point, air=air)) if fix else None
        scenario, result = decide_afresh(decision, statuses, None, here)
        ranked = filter(None, [result.destination, *(each.hospital for each in result.others)])
        unsuited = {each.hospital: [str(each.why)] for each in result.others if not each.suitable}
        options = [
            {
                "slug": slug,
                "name": county.destinations[slug].name,
                "state": scenario.hospitals[slug],
                "traffic": counts.get(slug),
                "cautions": unsuited.get(slug, []) + cautions.get(slug, []),
            }
            for slug in ranked
            if not scenario.hospitals[slug].closed and worth_listing(slug, county, scenario, result)
        ]
        asked_for = county.destinations.get(scenario.request.requested or "")
        whereabouts = {
            "scene": county.whereabouts(here.point) if here else decision.scene,
            "located": fix.at if fix else decision.located,
            "travel": here.travel if here else decision.travel_source,
            "moved_on": not here and has_moved_on(decision),
            "cue": rows(Position, unit=request.unit_id),
        }
        entries.append(
            {"request": request, "suggestion": result, "options": options, "asked_for": asked_for} | whereabouts
        )
    return entries


def _cautions(statuses: Iterable[Status]) -> dict[str, list[str]]:
    """By hospital: what might make it the wrong one to order a crew to, although it is open."""
    asking = set(Closure.objects.filter(state=Closure.State.REQUESTED).values_list("hospital__slug", flat=True))
    return {
        each.slug: [
            *["It asks to close"] * (each.slug in asking),
            *(flag.label for flag in each.flags),
            *(notice.text for notice in each.advisories),
        ]
        for each in statuses
    }
