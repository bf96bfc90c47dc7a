"""A GeoJSON file as a table, one feature in memory at a time. Needs no Django."""

import json
from collections.abc import Iterator
from contextlib import suppress
from io import TextIOWrapper
from itertools import chain, islice
from typing import IO, Any

from edstatus.files.reading import FileError, Problem
from edstatus.files.tables import CHUNK, Sheet, text_encoding

LARGEST_FEATURE = 4 * CHUNK
# The columns are the properties of so many features: some exporters leave out those that are empty.
SAMPLE = 1000
POSITION = ["Point's latitude", "Point's longitude"]
# Between features that come one to a line, RFC 8142 puts a record separator.
SPACING = " \t\r\n\x1e"


def is_json(file: IO[bytes]) -> bool:
    start = file.read(400).translate(None, b"\0\xef\xbb\xbf\xff\xfe" + SPACING.encode())
    file.seek(0)
    return start.startswith((b'{"', b"[{", b"{}", b"[]"))


def sheet(file: IO[bytes], name: str) -> Sheet:
    """Its rows are numbered by feature, since the whole file is often one line."""
    features = _features(file, name)
    first = list(islice(features, SAMPLE))
    keys = list(dict.fromkeys(key for each in first for key in _properties(each)))
    rows = ((number, _cells(each, keys)) for number, each in enumerate(chain(first, features), 1))
    return Sheet([*POSITION, *keys], rows)


def _properties(feature: Any) -> dict[str, Any]:
    found = feature.get("properties") if isinstance(feature, dict) else None
    return found if isinstance(found, dict) else {}


def _cells(feature: Any, keys: list[str]) -> list[str]:
    match feature:
        case {"geometry": {"coordinates": [int() | float() | str() as x, y, *_] | [[int() | float() as x, y, *_]]}}:
            position = [y, x]
        case _:
            position = ["", ""]
    values = [*position, *map(_properties(feature).get, keys)]
    return ["" if each is None else str(each).strip() for each in values]


def _features(file: IO[bytes], name: str) -> Iterator[Any]:
    """From a FeatureCollection, a bare list, or one feature to a line."""
    text = TextIOWrapper(file, text_encoding(file), errors="replace")
    reader = _Reader(text, name)
    try:
        while next_mark := reader.peek():
            yield from reader.items() if next_mark == "[" else _in_object(reader)
    finally:
        with suppress(ValueError):
            text.detach()  # the file is the caller's to close


def _in_object(reader: "_Reader") -> Iterator[Any]:
    members = {}
    for _ in reader.each("{", "}"):
        key = str(reader.value())
        reader.take(":")
        if key == "features" and reader.peek() == "[":
            yield from reader.items()
        elif key in ("type", "geometry", "properties"):
            members[key] = reader.value()
        else:
            reader.value()
    if members.get("type") == "Feature":
        yield members


class _Reader:
    """Walks a file's outer brackets, and hands each value inside them to the standard decoder."""

    def __init__(self, text: IO[str], name: str) -> None:
        self.text, self.name, self.decoder = text, name, json.JSONDecoder()
        self.held, self.at, self.lines_passed = "", 0, 0

    def peek(self) -> str:
        """The next character that is not spacing, or nothing at the end."""
        while self.at < len(self.held) or self._read_on():
            if self.held[self.at] not in SPACING:
                return self.held[self.at]
            self.at += 1
        return ""

    def take(self, mark: str) -> None:
        if (found := self.peek()) != mark:
            raise self._fault(f'"{mark}" should come next' if found else "it ends too soon", self.at)
        self.at += 1

    def each(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each member of a list or an object."""
        self.take(opening)
        while self.peek() != closing:
            yield
            if self.peek() != closing:
                self.take(",")
        self.take(closing)

    def items(self) -> Iterator[Any]:
        return (self.value() for _ in self.each("[", "]"))

    def value(self) -> Any:
        self.peek()
        if len(self.held) - self.at < 100:  # so that no number is cut in two
            self._read_on()
        while True:
            try:
                value, self.at = self.decoder.raw_decode(self.held, self.at)
                return value
            except json.JSONDecodeError as error:
                if len(self.held) - self.at > LARGEST_FEATURE or not self._read_on():
                    raise self._fault(f"{error.msg.lower()}, or it ends too soon", error.pos) from None
            except (RecursionError, ValueError):
                raise self._fault("a value is too deep or too long", self.at) from None

    def _read_on(self) -> bool:
        if more := self.text.read(CHUNK):
            self.lines_passed += self.held.count("\n", 0, self.at)
            self.held, self.at = self.held[self.at :] + more, 0
        return bool(more)

    def _fault(self, cause: str, at: int) -> FileError:
        line = self.lines_passed + self.held.count("\n", 0, at) + 1
        return FileError(self.name, [Problem(f"this is not valid GeoJSON: {cause}", line)])
