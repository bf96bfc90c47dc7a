from csp.middleware import CSPMiddleware, PolicyParts
from django.http import HttpRequest, HttpResponseBase

from destinations.maps import selectors


class SecurityPolicy(CSPMiddleware):
    """Lets pictures, and nothing else, come from the tile server."""

    def get_policy_parts(
        self, request: HttpRequest, response: HttpResponseBase, report_only: bool = False
    ) -> PolicyParts:
        parts = super().get_policy_parts(request, response, report_only)
        if not report_only and _may_come_to_hold_a_map(request, response) and (tiles := selectors.tiles()):
            parts.update = {"img-src": ["'self'", tiles.origin]}
        return parts


def _may_come_to_hold_a_map(request: HttpRequest, response: HttpResponseBase) -> bool:
    """Any signed-in page may: a form swaps the next page in, and the first page's policy stays in force."""
    is_page = response.status_code == 200 and response.get("Content-Type", "").startswith("text/html")
    return is_page and "X-Fetch" not in request.headers and hasattr(request, "user") and request.user.is_authenticated
