"""Error pages. They give the fallback number, and render with the database down."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from edstatus.web.navigation import public_context


def error_page(request: HttpRequest, status: int, title: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/") or "X-Fetch" in request.headers:
        return JsonResponse({"detail": f"{title}. {advice}"}, status=status)
    context = public_context() | {"title": title, "advice": advice}
    return HttpResponse(render_to_string("error.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = "It was too large or malformed, or it came to an address other than the portal's own."
    return error_page(request, 400, "The request could not be read", advice)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 403, "You do not have access to this", str(exception))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return error_page(request, 403, "Nothing was saved", "The form is out of date. Reload the page and try again.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 404, "There is nothing at this address", "Check the address, or go back.")


def server_error(request: HttpRequest) -> HttpResponse:
    return error_page(request, 500, "The portal has a fault", "Do not assume that your last action was saved.")
