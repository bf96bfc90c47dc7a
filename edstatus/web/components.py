"""The parts that pages are made of. Each is a folder in templates/components."""

from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any

from django.conf import settings
from django.template import Library
from django.template.loader import render_to_string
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
