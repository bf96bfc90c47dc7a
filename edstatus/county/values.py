"""The kinds of value that every part of a county file uses, and the checks across them."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from edstatus.files.reading import FieldError, Location

Slug = Annotated[str, Field(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$", max_length=40)]
Key = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=40)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Sentence = Annotated[str, Field(min_length=1, max_length=300)]
Minutes = Annotated[int, Field(ge=1, le=10_080, strict=True)]
Whole = Annotated[int, Field(ge=1, le=1000, strict=True)]
Margin = Annotated[int, Field(ge=0, le=10_080, strict=True)]
Phone = Annotated[str, Field(pattern=r"^\+?[0-9 ().-]{3,24}$")]
Factor = Annotated[Decimal, Field(ge=0, le=100)]


def require_known(location: Location, names: Iterable[str | None], known: Collection[str], noun: str) -> None:
    for name in names:
        if name is not None and name not in known:
            choices = f"Choose from: {', '.join(known)}." if known else "The county file has none."
            raise FieldError(location, f'There is no {noun} "{name}". {choices}')


def require_unique(names: Iterable[tuple[Location, str]]) -> None:
    seen = set()
    for location, name in names:
        if name.casefold() in seen:
            raise FieldError(location, f'"{name}" is used twice.')
        seen.add(name.casefold())
