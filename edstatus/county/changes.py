"""What differs between two county files, in terms that an administrator can check."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from edstatus.county.schema import County

# The tables whose entries have an identity, with the key that gives it.
NAMED = {"hospitals": "slug", "neighbours": "slug", "categories": "key", "places": "name", "roads": "name"}


@dataclass(frozen=True)
class Change:
    what: str
    before: str
    after: str
    note: str = ""


def changes(old: County, new: County) -> list[Change]:
    return list(_differences("", _outline(old), _outline(new)))


def _outline(county: County) -> dict[str, Any]:
    outline = county.model_dump(mode="json")
    outline["order of hospitals"] = list(county.by_slug)
    outline["order of categories"] = [category.key for category in county.categories]
    for table, key in NAMED.items():
        outline[table] = {entry[key]: entry for entry in outline[table]}
    return outline


def _differences(what: str, old: Any, new: Any) -> Iterator[Change]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences(f"{what} / {key}" if what else key, old.get(key), new.get(key))
    elif old != new:
        yield Change(what, _shown(old), _shown(new), _note(what, old, new))


def _note(what: str, old: Any, new: Any) -> str:
    if new is None and what.startswith("hospitals / ") and isinstance(old, dict):
        return "Removed: it leaves the board and is never recommended. Its records and accounts are kept."
    if old is None or new is None:
        return "Added" if old is None else "Removed"
    if isinstance(old, list) and all(isinstance(each, str) for each in old + new):
        added, removed = [each for each in new if each not in old], [each for each in old if each not in new]
        notes = [f"{verb} {_shown(names)}." for verb, names in (("Adds", added), ("Removes", removed)) if names]
        if added and what == "second_factor_roles":
            notes.append("Anyone in an added role with no second factor is signed out at once, and must set one up.")
        return " ".join(notes) or "Same entries, in another order."
    return ""


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_shown(each)}" for key, each in value.items() if each not in ("", [], None))
    if isinstance(value, list):
        return ", ".join(f"[{_shown(each)}]" if isinstance(each, list) else _shown(each) for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
