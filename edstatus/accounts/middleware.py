import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin

from edstatus.accounts.models import User

RENEW_EVERY_SECONDS = 600


class SignInGate(MiddlewareMixin):
    """Every page needs a sign-in, accepted terms and the user's own password, unless it says otherwise."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: object, kwargs: object
    ) -> HttpResponseBase | None:
        if not getattr(view, "login_required", True):
            return None
        user = request.user
        if not isinstance(user, User):
            return self._send_to("sign-in", request)
        pending = "terms" if not user.has_accepted_terms else "password" if user.must_change_password else None
        if pending and request.path != reverse(pending):
            return self._send_to(pending, request)
        if user.is_wall or "X-Background" not in request.headers:
            self._renew(request, user)
        return None

    def _send_to(self, page: str, request: HttpRequest) -> HttpResponseBase:
        # A script gets a plain refusal, so that the page stays as it is, with what was typed.
        if "X-Fetch" in request.headers and not (request.method == "GET" and request.user.is_authenticated):
            return JsonResponse({"detail": "Your sign-in has ended."}, status=401)
        return redirect_to_login(request.get_full_path() if request.method == "GET" else "/", reverse(page))

    def _renew(self, request: HttpRequest, user: User) -> None:
        """A sign-in lasts from its last use, so that a busy workstation is not signed out in mid-shift."""
        if abs(time.time() - request.session.get("renewed", 0)) > RENEW_EVERY_SECONDS:
            request.session["renewed"] = time.time()
            request.session.set_expiry(settings.WALL_SESSION_AGE if user.is_wall else None)
