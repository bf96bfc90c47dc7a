"""Hospitals' names, short enough to stand side by side on a map."""

import re
from collections import Counter
from functools import lru_cache

from edstatus.county.schema import County

_KIND = re.compile(r"( (Community|Regional))? (Hospital|Medical Cent(er|re))$")


def short_names(county: County) -> dict[str, str]:
    """By slug: "Bakersfield Heart Hospital" is "Heart". Two that would come out alike keep their whole names."""
    names = tuple(each.name for each in county.destinations.values())
    prefix = f"{county.metro.name} " if county.metro else ""
    return dict(zip(county.destinations, _shortened(names, prefix), strict=True))


@lru_cache(maxsize=2)
def _shortened(names: tuple[str, ...], prefix: str) -> list[str]:
    shorter = [_KIND.sub("", name).removeprefix(prefix) for name in names]
    uses = Counter(shorter)
    return [short if uses[short] == 1 else name for name, short in zip(names, shorter, strict=True)]
