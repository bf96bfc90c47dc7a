"""The columns that version 0.1 read a table by. The keys of the records that it stored rest on them."""

import re

from destinations.offload.reading.elements import ELEMENTS, NUMBERED, REQUIRED
from edstatus.files.columns import Layout
from edstatus.files.tables import plain

IDENTIFYING = (*REQUIRED, "uuid", "number", "agency", "unit", "destination", "notified")


def places(layout: Layout) -> dict[str, int]:
    """The leftmost header that fits each element at all, unless someone chose another."""
    found = {name: at for name, at in layout.places.items() if name in REQUIRED or name in layout.chosen}
    for at, header in reversed(list(enumerate(layout.headers))):
        if (name := _named(header)) and name not in layout.chosen:
            found[name] = at
    return {name: at for name, at in found.items() if name in IDENTIFYING}


def _named(header: str) -> str | None:
    text = plain(header)
    if numbered := NUMBERED.search(header.lower()):
        text = f"{numbered[1]}{numbered[2]:0>2}"
    for name, each in ELEMENTS.items():
        if text == plain(each.number) or re.fullmatch(f"(incident|response|disposition)?({each.headers})", text):
            return None if text.endswith("key") else name
    return None
