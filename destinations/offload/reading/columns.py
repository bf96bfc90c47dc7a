"""The columns of an ePCR export: the elements, and those that complete a time."""

from collections.abc import Mapping

from destinations.offload.reading.elements import ELEMENTS, NOT_VALUES, NUMBERED, REQUIRED, rank_of
from edstatus.files.columns import Column, Columns, Layout, Sample
from edstatus.files.dates import clock_in, lacks_time, read_moment
from edstatus.files.tables import plain

DATE_OF = {"arrived": "arrived_date", "transferred": "transferred_date"}
_BESIDE = {
    "arrived_date": Column("Date of arrival, if apart from its time", ""),
    "transferred_date": Column("Date of transfer, if apart from its time", ""),
    "zone": Column("Time zone of each row", "timezone|tz|utcoffset"),
}


class ExportColumns(Columns):
    def rank(self, header: str) -> tuple[str, float] | None:
        found, words = rank_of(header), plain(NUMBERED.sub("", header[:200].lower()))
        if found and found[0] in DATE_OF and "date" in words and "time" not in words:
            return DATE_OF[found[0]], found[1]
        return found or super().rank(header)

    def candidates(self, headers: list[str], decided: Mapping[str, str], sample: Sample) -> dict[str, list[str]]:
        found = super().candidates(headers, decided, sample)
        for time, day in DATE_OF.items():
            if day in found and time not in found and not {time, day} & set(decided):  # "Date" may hold both
                found[time] = found.pop(day)
        return found

    def doubt(self, name: str, values: list[str]) -> float:
        """A header can mention a time and hold something else."""
        given = [each[:255] for each in values if not NOT_VALUES.fullmatch(plain(each[:255]))]
        if name not in (*REQUIRED, "notified") or not given:
            return 0
        if any(_is_moment(each, needs_time=name != "notified") for each in given):
            return 0
        return 10 if any(map(clock_in, given)) else 20

    def question(self, layout: Layout) -> str:
        return unrecognised(layout.lacking) if layout.lacking else super().question(layout)


def unrecognised(names: list[str]) -> str:
    return f"no column is recognised as {' or '.join(map(COLUMNS.words, names))}"


def _is_moment(text: str, *, needs_time: bool) -> bool:
    try:
        read_moment(text, needs_time=needs_time)
    except ValueError:
        return False
    return not (needs_time and lacks_time(text))


COLUMNS = ExportColumns(
    {name: Column(f"{each.label} ({each.number})", "") for name, each in ELEMENTS.items()} | _BESIDE, REQUIRED
)
