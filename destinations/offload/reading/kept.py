"""The records of one import, each kept once. They wait in a private scratch file, so that memory stays flat."""

import pickle
import sqlite3
from collections.abc import Iterator, Sequence

from destinations.offload.reading.records import NEAR, Record, digest


class Kept:
    def __init__(self) -> None:
        self.twins = 0  # rows that nothing tells apart, and that were each kept
        self._scratch = sqlite3.connect("")
        self._scratch.executescript("""
            CREATE TABLE records (key TEXT PRIMARY KEY, number TEXT, agency TEXT, at REAL, record BLOB);
            CREATE TABLE seen (what TEXT PRIMARY KEY, times INTEGER);
            CREATE TABLE contents (content TEXT PRIMARY KEY, key TEXT);
        """)

    def __iter__(self) -> Iterator[Record]:
        rows = self._scratch.execute("SELECT record FROM records ORDER BY rowid")
        return (Record(*pickle.loads(each)) for (each,) in rows)

    def close(self) -> None:
        self._scratch.close()

    def begin_file(self) -> None:
        self._scratch.execute("DELETE FROM seen")
        self._scratch.execute("DELETE FROM contents")

    def add(self, record: Record, former: Record | None, sheet: str, cells: Sequence[str]) -> bool:
        """False if it repeats a report. Of the two, the later stands."""
        record.key = record.key or self._key_by_content(record, sheet, cells)
        if former:
            record.former_key = former.key or self._numbered(former, "formerly")
        earlier = self._find(record.key)
        if earlier and record.by_number_alone and earlier.glimpse.is_other_than(record.glimpse):
            record.key, record.former_key = record.key_by_content, record.key
            earlier = self._find(record.key)
        # A national extract is the same report with its destination removed, and is no correction.
        if not earlier or record.destination or record.destination_code or not record.arrived_at:
            at = record.arrived_at and record.arrived_at.timestamp()
            row = record.key, record.number or None, record.agency, at, pickle.dumps(tuple(vars(record).values()))
            self._scratch.execute("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?)", row)
        return not earlier

    def lookalikes(self) -> int:
        """Records with another's number at nearly the same time, unless they are plainly another agency's."""
        self._scratch.execute("CREATE INDEX IF NOT EXISTS numbers ON records (number, at)")
        near = "b.number = a.number AND b.at BETWEEN a.at - :near AND a.at + :near AND b.key < a.key"
        whose = "(a.agency IN ('', b.agency) OR b.agency = '' OR a.at = b.at)"
        twice = f"SELECT count(*) FROM records a WHERE EXISTS (SELECT 1 FROM records b WHERE {near} AND {whose})"
        return int(self._scratch.execute(twice, {"near": NEAR.total_seconds()}).fetchone()[0])

    def _find(self, key: str) -> Record | None:
        found = self._scratch.execute("SELECT record FROM records WHERE key = ?", [key]).fetchone()
        return Record(*pickle.loads(found[0])) if found else None

    def _key_by_content(self, record: Record, sheet: str, cells: Sequence[str]) -> str:
        """A row like one on an earlier sheet is a copy of it.

        Within a sheet, two ambulances can have the very same times. So there it is a copy only if it names its unit and
        every cell is the same.
        """
        content = digest(_alike(record), record.seconds, record.flaw)
        is_copy = bool(record.unit and cells) and self._count(sheet, "cells", *cells) > 1
        nth = 1 if is_copy else self._count(sheet, content)
        content = digest(content, nth)
        if found := self._scratch.execute("SELECT key FROM contents WHERE content = ?", [content]).fetchone():
            return str(found[0])
        self.twins += nth > 1 and record.seconds is not None
        key = self._numbered(record, "")
        self._scratch.execute("INSERT INTO contents VALUES (?, ?)", [content, key])
        return key

    def _numbered(self, record: Record, series: str) -> str:
        return digest(alike := _alike(record), self._count(series, alike))

    def _count(self, *what: str) -> int:
        """How many times this has been seen in the file, this time included."""
        key = [digest(*what)]
        self._scratch.execute("INSERT INTO seen VALUES (?, 1) ON CONFLICT (what) DO UPDATE SET times = times + 1", key)
        return int(self._scratch.execute("SELECT times FROM seen WHERE what = ?", key).fetchone()[0])


def _alike(record: Record) -> str:
    return digest(record.destination.casefold(), record.agency, record.unit, record.arrived_at)
