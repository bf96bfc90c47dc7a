"""Any mix of XML, tables and zips, with each report kept once."""

import pickle
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, Self
from zoneinfo import ZoneInfo

from destinations.offload.reading import nemsis, tables
from destinations.offload.reading.records import NEAR, Record, digest, record_from
from edstatus.files.reading import FileError, Problem
from edstatus.files.tables import is_workbook

LARGEST_UNPACKED = 2 * 2**30
DEEPEST_ZIP = 3
MOST_RECORDS = 250_000
READABLE = (".xml", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".zip")
MOST_NOTES = 10
LOOKALIKES = "May be counted twice, having another record's report number within two days but not its identity: {}."

Progress = Callable[[float], None]


class Reading:
    """Records wait in a private scratch file, so that memory does not grow with their number."""

    def __init__(self, zone: ZoneInfo, columns: Mapping[str, str], *, can_ask: bool = False) -> None:
        """With `can_ask`, it stops for columns that may matter, and not only for those that it must have."""
        self.zone, self.columns, self.can_ask = zone, columns, can_ask and not columns
        self.notes: list[str] = []
        self._room, self._seen = LARGEST_UNPACKED, 0
        self._scratch = sqlite3.connect("")
        self._scratch.execute("CREATE TABLE records (key TEXT PRIMARY KEY, number TEXT, at REAL, record BLOB)")
        self._scratch.execute("CREATE TABLE twins (key TEXT PRIMARY KEY, seen INTEGER)")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._scratch.close()

    def __iter__(self) -> Iterator[Record]:
        return (
            Record(*pickle.loads(each))
            for (each,) in self._scratch.execute("SELECT record FROM records ORDER BY rowid")
        )

    def read(self, files: Sequence[tuple[Path, str]], progress: Progress = lambda share: None) -> Self:
        """Each file's place, and the name to call it by. Of two reports with one identity, the later stands."""
        for n, (path, name) in enumerate(files):
            try:
                with path.open("rb") as file:
                    self._any(file, name, 0, _part(progress, n, len(files)))
            except OSError as error:
                raise FileError(name, [Problem(f"cannot be read ({error.strerror})")]) from None
        if repeats := self._seen - self._scratch.execute("SELECT count(*) FROM records").fetchone()[0]:
            self.notes.append(f"Repeats of a report, where the last copy stands: {repeats}.")
        self._scratch.execute("CREATE INDEX IF NOT EXISTS numbers ON records (number, at)")
        near = "b.number = a.number AND b.at BETWEEN a.at - :near AND a.at + :near AND b.key < a.key"
        twice = f"SELECT count(*) FROM records a WHERE EXISTS (SELECT 1 FROM records b WHERE {near})"
        if count := self._scratch.execute(twice, {"near": NEAR.total_seconds()}).fetchone()[0]:
            self.notes.append(LOOKALIKES.format(count))
        return self

    def _any(self, file: IO[bytes], name: str, depth: int, progress: Progress) -> None:
        size = file.seek(0, 2)
        if not depth and size > LARGEST_UNPACKED:
            raise _too_large(name)
        file.seek(0)
        start = file.read(400)
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            try:
                with zipfile.ZipFile(file) as archive:
                    if not is_workbook(archive):
                        return self._zip(archive, name, depth + 1, progress)
            except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
                raise FileError(
                    name, [Problem("this zip or workbook is damaged, or packed in an unusual way")]
                ) from None
        file.seek(0)
        is_xml = start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
        reports = (
            nemsis.reports(file, name) if is_xml else tables.reports(file, name, self.columns, self._note, self.can_ask)
        )
        return self._keep(reports, name, lambda: progress(file.tell() / size))

    def _zip(self, archive: zipfile.ZipFile, name: str, depth: int, progress: Progress) -> None:
        if depth > DEEPEST_ZIP:
            raise FileError(name, [Problem(f"zips are nested more than {DEEPEST_ZIP} deep")])
        members = []
        for each in sorted(archive.infolist(), key=lambda each: (each.date_time, each.filename)):
            path = PurePosixPath(each.filename)
            if each.is_dir() or path.name.startswith((".", "~$")):
                continue
            if path.suffix.lower() in READABLE and not path.stem.lower().startswith("readme"):
                members.append(each)
            else:
                self._note(f"{name}/{path} was passed over: it is not XML or a table.")
        if not members:
            raise FileError(name, [Problem("it holds no XML, CSV or Excel file")])
        if any(each.flag_bits & 1 for each in members):
            raise FileError(name, [Problem("it has a password; unpack it first")])
        self._room -= sum(each.file_size for each in members)  # zipfile gives no more than is declared
        if self._room < 0:
            raise _too_large(name)
        for n, member in enumerate(members):
            with archive.open(member) as packed, SpooledTemporaryFile(2**21) as file:
                shutil.copyfileobj(packed, file)
                self._any(file, f"{name}/{member.filename}", depth, _part(progress, n, len(members)))

    def _keep(self, reports: Iterator[tuple[int, dict[str, str]]], name: str, moved: Callable[[], None]) -> None:
        self._scratch.execute("DELETE FROM twins")
        unreadable, any_read = None, False
        for line, fields in reports:
            try:
                record = record_from(fields, self.zone)
            except ValueError as error:
                raise FileError(name, [Problem(str(error), line)]) from None
            if record.doubt:
                self._note(f"{name}, line {line}: {record.doubt}.")
            if record.flaw == "unreadable_time":
                unreadable = unreadable or Problem(f"{record.doubt}, and no row has two that can be read", line)
            any_read |= record.seconds is not None
            self._seen += 1
            if self._seen > MOST_RECORDS:
                raise FileError(name, [Problem(f"at most {MOST_RECORDS:,} records can be read at once")])
            self._store(record)
            moved()
        if unreadable and not any_read:
            raise FileError(name, [unreadable])

    def _store(self, record: Record) -> None:
        if not record.key:  # two ambulances can have the very same times, so like rows in one file are numbered
            count = "INSERT INTO twins VALUES (?, 1) ON CONFLICT (key) DO UPDATE SET seen = seen + 1"
            alike = digest(record.destination.casefold(), record.agency, record.unit, record.arrived_at)
            self._scratch.execute(count, [alike])
            record.key = digest(
                alike, *self._scratch.execute("SELECT seen FROM twins WHERE key = ?", [alike]).fetchone()
            )
        # A national extract is the same report with its destination removed, and is no correction.
        verb = "REPLACE" if record.destination or record.destination_code or not record.arrived_at else "IGNORE"
        row = (
            record.key,
            record.number or None,
            record.arrived_at and record.arrived_at.timestamp(),
            pickle.dumps(tuple(vars(record).values())),
        )
        self._scratch.execute(f"INSERT OR {verb} INTO records VALUES (?, ?, ?, ?)", row)

    def _note(self, text: str) -> None:
        if len(self.notes) < MOST_NOTES:
            self.notes.append(text)


def _part(progress: Progress, n: int, of: int) -> Progress:
    return lambda share: progress((n + share) / of)


def _too_large(name: str) -> FileError:
    return FileError(name, [Problem(f"over {LARGEST_UNPACKED >> 30} GB unpacked; split it by month")])
