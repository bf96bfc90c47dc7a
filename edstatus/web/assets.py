"""Styles and scripts, compressed for a weak signal. The styles of every component go out as one file."""

import gzip
import re
from functools import cache
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response

from edstatus.web import components
from edstatus.web.middleware import Handler

JOINED = "css/portal.css"
TYPES = {".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8"}
COMMENTS_AND_INDENTS = re.compile(rb"/\*.*?\*/|^\s+", re.DOTALL | re.MULTILINE)


def _static() -> Path:
    return Path(settings.ASSET_DIR, "static")


def _stylesheets() -> list[Path]:
    """Where two rules are equally specific, the later wins."""
    system = [_static() / "css/system" / name for name in ("tokens.css", "text.css", "layout.css")]
    parts = [styles for folder in components.folders() for styles in folder.glob("*.css")]
    return [*system, *parts, *sorted(_static().glob("css/older/*.css"))]


def content(name: str) -> bytes:
    """What is served as this static file."""
    if name == JOINED:
        return COMMENTS_AND_INDENTS.sub(b"", b"\n".join(each.read_bytes() for each in _stylesheets()))
    return (_static() / name).read_bytes()


@cache
def _packed(name: str) -> tuple[bytes, bytes, str]:
    plain = content(name)
    return plain, gzip.compress(plain, mtime=0), f'W/"{sha256(plain).hexdigest()[:16]}"'


def compressed(get_response: Handler) -> Handler:
    """Any other static file is left to WhiteNoise."""
    names = [each.relative_to(_static()).as_posix() for each in _static().rglob("*") if each.suffix in TYPES]
    by_address = {f"{settings.STATIC_URL}{name}": name for name in (*names, JOINED)}

    def middleware(request: HttpRequest) -> HttpResponse:
        if (name := by_address.get(request.path)) is None or request.method not in ("GET", "HEAD"):
            return get_response(request)
        plain, small, etag = _packed(name)
        headers = {"ETag": etag, "Cache-Control": "max-age=0, public", "Vary": "Accept-Encoding"}
        takes_gzip = "gzip" in request.headers.get("Accept-Encoding", "")
        body, encoding = (small, {"Content-Encoding": "gzip"}) if takes_gzip else (plain, {})
        headers |= {"Content-Type": TYPES[Path(name).suffix], "Content-Length": str(len(body)), **encoding}
        response = HttpResponse(body, headers=headers)
        return get_conditional_response(request, etag=etag, response=response) or response

    return middleware
