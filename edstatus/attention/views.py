from django.http import HttpRequest, HttpResponse

from edstatus.accounts.roles import Role
from edstatus.attention.signals import within_earshot
from edstatus.web.views import SignedIn


class Earshot(SignedIn):
    """A wall display does not count: it is always on, and nobody can answer from it."""

    roles = frozenset({Role.ED_STAFF})

    def post(self, request: HttpRequest) -> HttpResponse:
        within_earshot.send(Earshot, user=self.user)
        return HttpResponse(status=204)
