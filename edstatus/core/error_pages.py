"""Error and offline pages. They give the fallback number, and render with the database down."""

from hashlib import sha256

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from edstatus.core.navigation import public_context

# What the offline page needs in order to draw itself.
OFFLINE_ASSETS = (
    "css/portal.css",
    "icon.svg",
    *(f"js/{each}.js" for each in ("offline", "page", "clock", "device", "stamps")),
)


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


def _offline_page() -> str:
    return render_to_string("offline.html", public_context())


@login_not_required
def offline(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_offline_page())


@login_not_required
def manifest(request: HttpRequest) -> HttpResponse:
    """Lets a phone put the portal on its home screen."""
    return HttpResponse(render_to_string("manifest.json", public_context()), content_type="application/manifest+json")


@login_not_required
def service_worker(request: HttpRequest) -> HttpResponse:
    """Its text changes with the offline page, which makes browsers fetch that page again."""
    assets = b"".join((settings.ASSET_DIR / "static" / name).read_bytes() for name in OFFLINE_ASSETS)
    version = sha256(_offline_page().encode() + assets).hexdigest()[:16]
    script = render_to_string("service-worker.js", {"version": version, "assets": OFFLINE_ASSETS})
    return HttpResponse(script, content_type="text/javascript")
