"""With the disk full, a crew is still told where to go, and that the answer was not recorded."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from destinations.transports import selectors
from destinations.transports.api.decisions import described
from destinations.transports.maps import directions
from destinations.transports.options import options
from destinations.transports.services.decisions import NotRecorded
from destinations.transports.standing import standing_when_made
from edstatus.core import storage

WARNING = "Not recorded: the portal cannot save. The hospital has not been told, so radio or phone ahead."


class AnswerAnyway(MiddlewareMixin):
    """For every page and route that asks for a destination."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, NotRecorded):
            return None
        storage.note_failure()
        decision = error.decision
        if request.path.startswith("/api/"):
            answer = described(decision, decision.asked_by, just_made=True)
            return JsonResponse(answer | {"warnings": [WARNING, *answer["warnings"]]})
        now, ranked = standing_when_made(decision, selectors.routing()), options(decision)
        best = ranked.pop(0) if now.destination else None
        device = request.headers.get("User-Agent", "")
        context = {
            "decision": decision,
            "result": decision.recommendation,
            "needs_order": now.needs_order,
            "best": best,
            "advised": next((each for each in ranked if each.hospital == now.advise), None),
            "directions": directions(decision.county.destinations[best.hospital], device) if best else "",
            # Under centralized routing the ranking is only a suggestion to on-call staff.
            "others": sorted(ranked, key=lambda each: each.minutes) if now.needs_order else ranked,
        }
        return render(request, "transports/not_recorded.html", context)
