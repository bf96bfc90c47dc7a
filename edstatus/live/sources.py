"""What an app puts on the stream. Each app registers its sources in its own feeds.py."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, NamedTuple

from django.dispatch import Signal


class Channel(NamedTuple):
    """`event: <event>` with `{<field>: [items], "complete": bool}`, for one audience."""

    audience: str
    event: str
    field: str


Items = Mapping[Any, object]
# Given the audiences that are listening, gives the whole present state of each of its channels.
Source = Callable[[Set[str]], Iterable[tuple[Channel, Items]]]

SOURCES: list[Source] = []
FIRST: set[Source] = set()
UNHURRIED: set[Source] = set()

# Sent every few seconds with `listeners`: everyone on this process's streams.
listening = Signal()
# Likewise, with their `count`.
streams_counted = Signal()


def source(read: Source) -> Source:
    SOURCES.append(read)
    return read


def first_source(read: Source) -> Source:
    """Its news goes out before the others are read."""
    FIRST.add(read)
    return source(read)


def unhurried_source(read: Source) -> Source:
    """It is read last, and once for all the changes of a second."""
    UNHURRIED.add(read)
    return source(read)


def fragments(audience: str, group: str, html: Mapping[str, str]) -> tuple[Channel, Items]:
    """HTML by element id. A screen swaps in those that it shows."""
    return Channel(audience, "fragments", group), {id: {"id": id, "html": each} for id, each in html.items()}
