"""What differs between two county files, in terms that an administrator can check."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from edstatus.county.roads import Road
from edstatus.county.schema import County

# The tables whose entries have an identity, with the key that gives it.
NAMED = {"hospitals": "slug", "neighbours": "slug", "categories": "key", "places": "name", "statuses": "key"}


@dataclass(frozen=True)
class Change:
    what: str
    before: str
    after: str
    note: str = ""


def changes(old: County, new: County) -> list[Change]:
    before, after = ({road.name: road for road in county.roads} for county in (old, new))
    roads = [each for name in before | after for each in _road(f"roads / {name}", before.get(name), after.get(name))]
    return [*_differences("", _outline(old), _outline(new)), *roads]


def emptied_lists(old: County, new: County) -> list[str]:
    """One untick can take away a county's only trauma centre, and a new county has no decisions to replay."""
    had = {each.key for each in old.categories if each.hospitals}
    return [
        f"No hospital would be on the {each.label} list. Crews would be told that none is open for those patients."
        for each in new.categories
        if each.key in had and not each.hospitals
    ]


def _road(what: str, old: Road | None, new: Road | None) -> Iterator[Change]:
    """Only the points that differ, since nobody can compare two long lines of coordinates."""
    if old is None or new is None:
        before, after = (f"{_trip(road)}, at {_speeds(road)}" if road else "" for road in (old, new))
        yield Change(what, before, after, "Added" if new else "Removed")
        return
    effect = f"End to end, {_trip(old)} becomes {_trip(new)}." if _trip(old) != _trip(new) else ""
    if _speeds(old) != _speeds(new):
        yield Change(f"{what} / speed", _speeds(old), _speeds(new), effect)
    edits = [each for each in SequenceMatcher(None, old.points, new.points).get_opcodes() if each[0] != "equal"]
    if edits:
        gone = [list(point) for _, start, end, _, _ in edits for point in old.points[start:end]]
        come = [list(point) for _, _, _, start, end in edits for point in new.points[start:end]]
        note = f"Only the points that differ are shown. {effect}"
        yield Change(f"{what} / points", _shown(gone), _shown(come), note.strip())


def _trip(road: Road) -> str:
    return f"{road.km:.0f} km in {road.minutes:.0f} min"


def _speeds(road: Road) -> str:
    speeds = road.kmh if len(set(road.kmh)) > 1 else road.kmh[:1]
    return f"{', '.join(f'{kmh:g}' for kmh in speeds)} km/h"


def _outline(county: County) -> dict[str, Any]:
    outline = county.model_dump(mode="json", exclude={"roads"})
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
