"""Draws regions, for a fresh page and for the stream alike."""

import re
import time
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.db.models import Model
from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template import Context, Engine
from django.utils import timezone
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from edstatus.accounts.models import User
from edstatus.accounts.roles import require
from edstatus.county.selectors import current_county
from edstatus.live.cues import rows
from edstatus.live.regions import Region, region_at, worked_out

# Hidden fields that differ by viewer. A drawing leaves them blank, for the page or static/js/forms.js to fill.
BLANK_FIELD = re.compile(r'name="(csrfmiddlewaretoken|once|stay)" value=""')
TOKEN = re.compile(r'(name="(?:csrfmiddlewaretoken|once)" value=")[0-9a-f]{32}"')
BLANK_TOKEN = "0" * 32
# A component names its own cue, so that no region need know that it holds one.
OWN_CUE = re.compile(r' data-watches="([^"]+)"')
OUTER_TAG = re.compile(r'<\w+(?=[^>]*\sid=")')


@dataclass(frozen=True, eq=False)
class Drawing:
    key: str
    viewer: Hashable
    html: str
    digest: str
    # When its data was read, in milliseconds. A browser goes by this to tell which of two drawings is the later.
    at: int
    cues: frozenset[str]
    changes_at: datetime | None
    check_seconds: float
    rest_seconds: float

    def for_page(self, request: HttpRequest) -> SafeString:
        """Its forms work before any script has come."""
        if not BLANK_FIELD.search(self.html):
            return SafeString(self.html)
        known = {"csrfmiddlewaretoken": get_token(request), "stay": escape(request.path)}
        return SafeString(
            BLANK_FIELD.sub(lambda field: f'name="{field[1]}" value="{known.get(field[1]) or uuid4().hex}"', self.html)
        )


class Sitting:
    """Drawings that are made together, and so can share their work."""

    def __init__(self) -> None:
        self._at, self._began = time.time_ns() // 10**6, timezone.now()
        self._regions: dict[str, Region[Any]] = {}
        self._drawings: dict[tuple[str, Hashable], Drawing] = {}
        self._worked_out: dict[Hashable, Any] = {}

    def draw(self, key: str, user: User, **instead: object) -> Drawing:
        """Raises PermissionDenied or Http404 if it is not for this user."""
        if key not in self._regions:
            self._regions[key] = region_at(key)
        region, before = self._regions[key], worked_out.set(self._worked_out)
        try:
            require(user, region.roles)
            viewer = region.audience(user)
            if (key, viewer) not in self._drawings:
                self._drawings[key, viewer] = self._drawing(key, viewer, _html(region, viewer, instead))
            return self._drawings[key, viewer]
        finally:
            worked_out.reset(before)

    def _drawing(self, key: str, viewer: Hashable, html: str) -> Drawing:
        region = self._regions[key]
        if not (outer := OUTER_TAG.match(html)):
            raise ValueError(f"{region.template} must be one element, with an id.")
        digest = blake2b(html.encode(), digest_size=6).hexdigest()
        marks = format_html(' data-live="{}" data-drawing="{}" data-at="{}"', key, digest, self._at)
        watched = [*region.watches(viewer), *OWN_CUE.findall(html)]
        return Drawing(
            key=key,
            viewer=viewer,
            html=outer[0] + marks + html[outer.end() :],
            digest=digest,
            at=self._at,
            cues=frozenset(_cue(each) for each in watched if each and not isinstance(each, datetime)),
            changes_at=min(
                (each for each in watched if isinstance(each, datetime) and each > self._began), default=None
            ),
            check_seconds=region.check_seconds,
            rest_seconds=region.rest_seconds,
        )


def _cue(watched: str | Model | type[Model]) -> str:
    if isinstance(watched, str):
        return watched
    return rows(type(watched), pk=watched.pk) if isinstance(watched, Model) else rows(watched)


def _html(region: Region[Any], viewer: Hashable, instead: dict[str, object]) -> str:
    # An absent `user` would pass `{% if not user.is_ed_staff %}`, and a template swallows an error raised there.
    slips: list[None] = []
    user = viewer if isinstance(viewer, User) else lambda: slips.append(None)
    always = {"county": current_county(), "demo": settings.DEMO, "now": timezone.now(), "csrf_token": BLANK_TOKEN}
    context: Any = Context(always | {"user": user, "viewer": viewer} | region.context(viewer) | instead)
    context.request = HttpRequest()
    context.request.GET.update(region.query())
    html = Engine.get_default().get_template(region.template).render(context)
    if slips:
        raise ValueError(f"{region.template} is shared, so it has no `user`. Use `viewer`.")
    return TOKEN.sub(r'\1"', html.strip())
