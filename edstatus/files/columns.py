"""Which column of a table holds what. The most exact header wins, and a true tie asks. Needs no Django."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from edstatus.files.reading import without_controls
from edstatus.files.tables import plain

NOT_USED = "-"  # chosen in place of a header, it says that no column holds this
LONGEST_HEADER, MOST_HEADERS = 200, 500
# The share of their headers that two files must have in common to be the same export.
SAME_EXPORT = 0.7

Sample = Sequence[Sequence[str]]  # a sheet's first rows


class Column(NamedTuple):
    label: str
    headers: str  # patterns for a header in its `plain` form, the most exact first, with spaces between


@dataclass
class Layout:
    """One set of headers, and how it was read. All of it can be stored as JSON."""

    source: str  # the first file or sheet that had these headers
    headers: list[str]
    columns: dict[str, str]  # the header that each thing was read from
    chosen: dict[str, str] = field(default_factory=dict)  # those that a person decided
    ties: dict[str, list[str]] = field(default_factory=dict)
    lacking: list[str] = field(default_factory=list)

    @property
    def places(self) -> dict[str, int]:
        return {name: self.headers.index(header) for name, header in self.columns.items()}

    @property
    def offered(self) -> list[str]:
        """To choose from."""
        return [each for each in self.headers if each][:MOST_HEADERS]


class Choice(NamedTuple):
    """What a person decided for a file with these headers."""

    headers: Sequence[str]
    columns: Mapping[str, str]


class Columns:
    """What one kind of import looks for."""

    def __init__(self, wanted: Mapping[str, Column], required: Collection[str] = ()) -> None:
        self.wanted, self.required = wanted, required
        self._patterns = [
            (rank, name, re.compile(pattern))
            for name, column in wanted.items()
            for rank, pattern in enumerate(column.headers.split())
        ]

    def named(self, header: str) -> str | None:
        return found[0] if (found := self.rank(header)) else None

    def rank(self, header: str) -> tuple[str, float] | None:
        """What a header names, and how loosely. A remark, as in "Latitude (WGS84)", makes it a little looser."""
        header = unicodedata.normalize("NFKC", header[:LONGEST_HEADER])
        for text, looser in ((plain(header), 0), (plain(re.sub(r"[(\[].*", "", header)), 0.5)):
            for rank, name, pattern in self._patterns:
                if pattern.fullmatch(text):
                    return name, rank + looser
        return None

    def layout(self, source: str, header: Sequence[str], chosen: Mapping[str, str], sample: Sample = ()) -> Layout:
        """A choice of a header that this sheet lacks is passed by: it may be meant for another sheet."""
        headers = distinct(header)
        decided = {name: ours for name, each in chosen.items() if (ours := _find(each, headers))}
        found = self.candidates(headers, decided, sample)
        return Layout(
            source,
            headers,
            columns={name: found[name][0] for name in self.wanted if len(found.get(name, ())) == 1},
            chosen=decided,
            ties={name: each for name, each in found.items() if len(each) > 1},
            lacking=self.lacking(found),
        )

    def candidates(self, headers: list[str], decided: Mapping[str, str], sample: Sample) -> dict[str, list[str]]:
        """For each thing, the chosen header, or else all that are the most exact."""
        ranked: dict[str, dict[float, list[str]]] = {}
        for at, header in enumerate(headers):
            found = self.rank(re.sub(r" #\d+$", "", header))
            if found and found[0] not in decided and header not in decided.values():
                values = [cells[at] for cells in sample if at < len(cells) and cells[at]]
                ranked.setdefault(found[0], {}).setdefault(found[1] + self.doubt(found[0], values), []).append(header)
        best = {name: ranks[min(ranks)] for name, ranks in ranked.items()}
        return best | {name: [header] for name, header in decided.items() if header != NOT_USED}

    def doubt(self, name: str, values: list[str]) -> float:
        """Added to the rank of a column whose first values are not what its header promises."""
        return 0

    def lacking(self, found: Collection[str]) -> list[str]:
        return [name for name in self.required if name not in found]

    def question(self, layout: Layout) -> str:
        """Why a sheet cannot be read as it stands."""
        if layout.lacking:
            return f"no column was found for the {' or the '.join(self.words(each) for each in layout.lacking)}"
        ties = ((" and ".join(f'"{each}"' for each in headers), name) for name, headers in layout.ties.items())
        return "; ".join(f"{headers} could each be the {self.words(name)}" for headers, name in ties)

    def words(self, name: str) -> str:
        label = self.wanted[name].label
        return label[0].lower() + label[1:]

    def read_as(self, layout: Layout) -> list[tuple[str, str]]:
        """Each label and its header, for a preview."""
        return [(column.label, layout.columns[name]) for name, column in self.wanted.items() if name in layout.columns]


def distinct(header: Iterable[str]) -> list[str]:
    """Fit to show and to choose by. The second of two like headers becomes "Name #2"."""
    seen: Counter[str] = Counter()
    headers = []
    for each in header:
        text = " ".join(without_controls(each[:LONGEST_HEADER]).split())
        seen[text] += 1
        headers.append(f"{text} #{seen[text]}" if text and seen[text] > 1 else text)
    return headers


def recall(choices: Iterable[Choice], header: Sequence[str]) -> Mapping[str, str] | None:
    """The choice that was made for the export most like this one, and of equals the first. It may gain a column."""
    ours = set(map(plain, distinct(header))) | {""}

    def likeness(choice: Choice) -> float:
        theirs = set(map(plain, choice.headers)) | {""}
        return len(ours & theirs) / len(ours | theirs) if ours >= set(map(plain, choice.columns.values())) else 0

    closest = max(choices, key=likeness, default=None)
    return closest.columns if closest and likeness(closest) >= SAME_EXPORT else None


def _find(wanted: str, headers: list[str]) -> str | None:
    if wanted == NOT_USED or (wanted and wanted in headers):
        return wanted
    return next((each for each in headers if plain(each) and plain(each) == plain(wanted)), None)
