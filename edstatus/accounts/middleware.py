from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin

from edstatus.accounts import sessions
from edstatus.accounts.models import User


class SignInGate(MiddlewareMixin):
    """Every page needs a sign-in with all of its steps done, unless it says otherwise."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: object, kwargs: object
    ) -> HttpResponseBase | None:
        if not getattr(view, "login_required", True):
            return None
        user = request.user
        if not isinstance(user, User):
            return self._send_to("code" if sessions.awaited(request) else "sign-in", request)
        step = sessions.unfinished_step(request, user)
        if step and request.path != reverse(step):
            return self._send_to(step, request)
        sessions.renew(request, user, by_hand="X-Background" not in request.headers)
        return None

    def _send_to(self, page: str, request: HttpRequest) -> HttpResponseBase:
        # A script gets a plain refusal, so that the page stays as it is, with what was typed.
        if "X-Fetch" in request.headers and not (request.method == "GET" and request.user.is_authenticated):
            return JsonResponse({"detail": "Your sign-in has ended."}, status=401)
        return redirect_to_login(request.get_full_path() if request.method == "GET" else "/", reverse(page))
