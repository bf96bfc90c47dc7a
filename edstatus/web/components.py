"""The parts that pages are made of. Each is a folder in templates/components."""

from collections.abc import Callable, Hashable, Iterable
from datetime import date, tzinfo
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any

from django.conf import settings
from django.template import Library
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

Values = Callable[..., dict[str, Any]]


def folders() -> list[Path]:
    return sorted(each for each in (settings.ASSET_DIR / "templates" / "components").iterdir() if each.is_dir())


def component(register: Library, *, remember: bool = False) -> Callable[[Values], Callable[..., SafeString]]:
    """Make a template tag from a function that works out the values for the template in the folder of its name.

    `remember` keeps the HTML for equal arguments, so it suits only a function that reads nothing else.
    """

    def decorate(values: Values) -> Callable[..., SafeString]:
        @wraps(values)
        def draw(*args: Any, **kwargs: Any) -> SafeString:
            html = render_to_string(f"components/{values.__name__}/template.html", values(*args, **kwargs))
            return SafeString(html.strip())

        tag = lru_cache(maxsize=1024, typed=True)(draw) if remember else draw
        register.simple_tag(tag)
        return tag

    return decorate


def kept_rows(template: str, rows: Iterable[Hashable]) -> SafeString:
    """The template, drawn for each `row`. Few rows change from one drawing to the next, so each is kept."""
    zone, today = timezone.get_current_timezone(), timezone.localdate()
    return SafeString("".join(_kept_row(template, row, zone, today) for row in rows))


@lru_cache(maxsize=4096)
def _kept_row(template: str, row: Hashable, zone: tzinfo, today: date) -> str:
    """A time is written by the zone and the day."""
    return render_to_string(template, {"row": row})
