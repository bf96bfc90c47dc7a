from collections.abc import Callable

from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse

from edstatus.core.storage import can_save
from edstatus.county.models import CountyVersion

Handler = Callable[[HttpRequest], HttpResponse]


def health_check(get_response: Handler) -> Handler:
    """Answers /healthz ahead of the host check, since a probe comes by any name."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path != "/healthz":
            return get_response(request)
        try:
            state = "ready" if CountyVersion.objects.exists() else "not set up"
            if state == "ready" and not can_save():
                state = "cannot save"
        except DatabaseError:
            state = "no database"
        return JsonResponse({"status": state}, status=200 if state == "ready" else 503)

    return middleware


def late_answers_keep_the_sign_in(get_response: Handler) -> Handler:
    """Django deletes a session cookie that is out of date. A slow answer would delete the one that has replaced it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        cookie = response.cookies.get(settings.SESSION_COOKIE_NAME)
        if request.method == "GET" and cookie is not None and not cookie.value:
            del response.cookies[settings.SESSION_COOKIE_NAME]
        return response

    return middleware


def never_stored(get_response: Handler) -> Handler:
    """No cache may keep a page: it could be confidential, and it would soon be stale."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def no_nulls_in_queries(get_response: Handler) -> Handler:
    """PostgreSQL cannot even search for a null character, so one in an address is read as a space."""

    def middleware(request: HttpRequest) -> HttpResponse:
        request.META["QUERY_STRING"] = request.META.get("QUERY_STRING", "").replace("%00", "%20")
        return get_response(request)

    return middleware
