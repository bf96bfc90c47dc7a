"""Changes to a county file's text that leave the rest of it, comments included, as it was. Needs no Django."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

import tomlkit
from anyascii import anyascii
from tomlkit.items import AoT, Comment, Table, Whitespace

from edstatus.county import loader
from edstatus.county.geography import Point
from edstatus.files.tables import plain

Values = Mapping[str, Any]


class Draft:
    """A value that is already in force is not written again, so a key that was left to its default stays out."""

    def __init__(self, text: str) -> None:
        self.county = loader.parse(text)
        self._file: Any = tomlkit.parse(text)

    @property
    def text(self) -> str:
        return tomlkit.dumps(self._file)

    def set(self, values: Values, table: str = "") -> None:
        if changed := _changed(getattr(self.county, table) if table else self.county, values):
            _write(self._file.setdefault(table, tomlkit.table()) if table else self._file, changed)

    def change_hospital(self, slug: str, values: Values) -> None:
        changed = _changed(self.county.by_slug[slug], self._placed(values))
        _write(self._entry("hospitals", "slug", slug), changed)

    def add_hospital(self, values: Values) -> None:
        hospitals = self._file["hospitals"]
        entry = {"slug": self._new_slug(values["name"]), **self._placed(values)}
        tail = _cut_tail(hospitals[-1])
        hospitals.append({key: value for key, value in entry.items() if value not in ("", None)})
        if isinstance(hospitals, AoT):
            hospitals[-1].trivia.indent = "\n"
        _add_tail(hospitals[-1], tail)

    def remove_hospital(self, slug: str) -> None:
        hospitals = self._file["hospitals"]
        at = [each["slug"] for each in hospitals].index(slug)
        if 0 < at == len(hospitals) - 1:
            _cut_tail(hospitals[-2])
            _add_tail(hospitals[-2], _cut_tail(hospitals[-1]))
        del hospitals[at]
        self.set({"rotation": [each for each in self.county.rotation if each != slug]})
        for category in self.county.categories:
            self.designate(category.key, set(category.hospitals) - {slug})

    def designate(self, key: str, slugs: Iterable[str]) -> None:
        """Those that stay on the list keep their order."""
        was, wanted = next(each.hospitals for each in self.county.categories if each.key == key), set(slugs)
        if wanted != set(was):
            listed = [each for each in dict.fromkeys([*was, *self.county.by_slug]) if each in wanted]
            _write(self._entry("categories", "key", key), {"hospitals": listed})

    def _entry(self, table: str, key: str, name: str) -> Any:
        return next(each for each in self._file[table] if each[key] == name)

    def _placed(self, values: Values) -> Values:
        """Whether it is in the metro area follows from where it is."""
        point = Point(latitude=values["latitude"], longitude=values["longitude"])
        return {**values, "metro": self.county.in_metro(point)} if self.county.metro else values

    def _new_slug(self, name: str) -> str:
        taken = {each["slug"] for table in ("hospitals", "neighbours") for each in self._file.get(table, ())}
        stem = "-".join(filter(None, map(plain, anyascii(name).split())))[:36].strip("-") or "hospital"
        return next(slug for n in count(1) if (slug := f"{stem}-{n}" if n > 1 else stem) not in taken)


def _changed(part: object, values: Values) -> dict[str, Any]:
    def comparable(value: object) -> object:
        return list(value) if isinstance(value, tuple) else value

    return {key: value for key, value in values.items() if comparable(getattr(part, key)) != comparable(value)}


def _write(table: Any, values: Values) -> None:
    tail = _cut_tail(table)
    for key, value in values.items():
        if value is None:
            del table[key]
        else:
            table[key] = value
    _add_tail(table, tail)


def _cut_tail(table: object) -> list[Comment | Whitespace]:
    """The comments above the next table's header, which tomlkit reads as the end of this one."""
    tail: list[Comment | Whitespace] = []
    body = table.value.body if isinstance(table, Table) else []
    while body and isinstance(last := body[-1][1], Comment | Whitespace):
        tail.insert(0, last)
        body.pop()
    return tail


def _add_tail(table: Any, tail: list[Comment | Whitespace]) -> None:
    for each in tail:
        table.add(each)
