"""Limits on the size and rate of requests. Each process counts for itself too, so they hold with Redis down."""

import threading
import time
from collections.abc import Callable, Hashable
from math import ceil
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from edstatus.web import counts
from edstatus.web.error_pages import error_page

ROOM_FOR_THE_FORM = 2**19
TOO_FAST = "Nothing was changed. The limit is {:,} requests a minute."

_guard = threading.Lock()
_minute = 0
_counts: dict[Hashable, int] = {}


def seconds_to_wait(who: Hashable, limit: int) -> int:
    """Counts a request. Zero if it may go on."""
    global _minute
    minute, second = divmod(time.time(), 60)
    with _guard:
        if minute != _minute:
            _minute = int(minute)
            _counts.clear()
        count = _counts[who] = _counts.get(who, 0) + 1
    if count <= limit:
        count = counts.requests_in(int(minute), str(who))
    return ceil(60 - second) if count > limit else 0


class ApiRate(BaseThrottle):
    """Apart from an account's pages, so that a runaway program never locks its owner out."""

    def allow_request(self, request: Request, view: object) -> bool:
        way = type(request.successful_authenticator).__name__
        if wait := seconds_to_wait((way, request.user.pk), settings.REQUESTS_A_MINUTE):
            raise Throttled(wait, TOO_FAST.format(settings.REQUESTS_A_MINUTE))
        return True


class Limits(MiddlewareMixin):
    """Refuses before any of the body is read. A view for uploads gives its own `largest_body`."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: object, kwargs: object
    ) -> HttpResponse | None:
        return self._too_large(request, getattr(view, "view_class", None)) or self._too_fast(request)

    def _too_large(self, request: HttpRequest, view: Any) -> HttpResponse | None:
        length, largest = request.META.get("CONTENT_LENGTH", ""), settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if hasattr(view, "largest_body") and (request.user.is_anonymous or request.user.role in view.roles):
            largest = view.largest_body
        if not length.isdecimal() or int(length) <= largest:
            return None
        return error_page(
            request, 413, "That is too large", f"Nothing was saved. The limit here is {largest >> 20:,} MB."
        )

    def _too_fast(self, request: HttpRequest) -> HttpResponse | None:
        if request.path.startswith("/api/"):
            return None
        who, limit = request.user.pk or request.META.get("REMOTE_ADDR"), settings.REQUESTS_A_MINUTE
        if request.user.is_anonymous and request.method == "POST":
            who, limit = ("sign-in", who), settings.SIGN_INS_A_MINUTE
        if not (wait := seconds_to_wait(who, limit)):
            return None
        response = error_page(request, 429, "Too many requests", f"{TOO_FAST.format(limit)} Try again in {wait} s.")
        response["Retry-After"] = wait
        return response
