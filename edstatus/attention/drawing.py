"""The alarm and the status strip as HTML. A page and the stream draw them with the same functions."""

from collections.abc import Iterable, Set
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from edstatus.attention.items import TONES, Item


class SharedChip(NamedTuple):
    label: str
    tone: str
    subjects: str
    said: bool


def alarm(item: Item, *, wall: bool, said: bool = False, here: str = "") -> SafeString:
    """A wall display can do nothing, and an action that leads to this very page is no action."""
    actions = () if wall else tuple(each for each in item.actions if each.url != here and not each.post)
    return _alarm(replace(item, actions=actions[:1]), wall, said, _today())


def strip(items: Iterable[Item], *, said: Set[str] = frozenset()) -> SafeString:
    standing = tuple(each for each in items if each.chip)
    return _strip(standing, frozenset(each.subject for each in standing) & said, _today())


def _today() -> object:
    """For the caches: a time is written in the county's zone, with its date once that has passed."""
    return timezone.localdate(), timezone.get_current_timezone_name()


@lru_cache(maxsize=2048)
def _alarm(item: Item, wall: bool, said: bool, today: object) -> SafeString:
    return render_to_string("attention/alarm.html", {"item": item, "wall": wall, "said": said})


@lru_cache(maxsize=1024)
def _strip(items: tuple[Item, ...], said: frozenset[str], today: object) -> SafeString:
    return render_to_string("attention/strip.html", {"items": items, "chips": _chips(items, said)})


def _chips(items: Iterable[Item], said: Set[str]) -> list[SharedChip]:
    alike: dict[str, list[Item]] = {}
    for item in items:
        assert item.chip
        alike.setdefault(item.chip.several or item.subject, []).append(item)
    chips = []
    for group in alike.values():
        chip, subjects = group[0].chip, [each.subject for each in group]
        assert chip
        label = chip.several.format(len(group)) if len(group) > 1 else chip.label
        chips.append(SharedChip(label, chip.tone, " ".join(subjects), said >= set(subjects)))
    return sorted(chips, key=lambda each: TONES.index(each.tone))
