"""What lets a phone install the portal, and show something with no signal."""

from functools import cache
from hashlib import sha256

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from edstatus.web.assets import content
from edstatus.web.navigation import public_context

# What the offline page needs in order to draw itself.
OFFLINE_ASSETS = (
    "css/portal.css",
    "icon.svg",
    *(f"js/{each}.js" for each in ("offline", "page", "clock", "device", "stamps", "steady")),
    *(f"js/{each}.js" for each in ("nearby", "travel", "locate", "gps")),
)


@cache
def build() -> str:
    """Changes with any script, style or template, so that an open tab can tell that it is out of date."""
    files = (each for folder in ("static", "templates") for each in sorted((settings.ASSET_DIR / folder).rglob("*.*")))
    return sha256(b"".join(each.read_bytes() for each in files if each.is_file())).hexdigest()[:12]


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
    assets = b"".join(map(content, OFFLINE_ASSETS))
    version = sha256(_offline_page().encode() + assets).hexdigest()[:16]
    script = render_to_string("service-worker.js", {"version": version, "assets": OFFLINE_ASSETS})
    return HttpResponse(script, content_type="text/javascript")
