"""Any mix of XML, tables and zips, with each report kept once and each row accounted for."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import time, timedelta, tzinfo
from itertools import islice
from typing import Self
from zoneinfo import ZoneInfo

from destinations.offload.reading import nemsis
from destinations.offload.reading.kept import Kept
from destinations.offload.reading.records import Record, record_from
from destinations.offload.reading.tables import ColumnsNeeded, Exports, Written
from destinations.offload.reading.unpacking import DEEPEST_ZIP, READABLE, Files, Member, Unpacking
from edstatus.files.columns import Choice
from edstatus.files.ledger import Ledger
from edstatus.files.progress import Progress
from edstatus.files.reading import FileError, Problem
from edstatus.files.rows import NoTable
from edstatus.files.tables import most_rows

__all__ = ["DEEPEST_ZIP", "LARGEST_UNPACKED", "LOOKALIKES", "MOST_RECORDS", "READABLE", "Progress", "Reading"]

LARGEST_UNPACKED = 2 * 2**30
MOST_RECORDS = 250_000
MOST_NOTES = 10
LOOKALIKES = "May be counted twice, having another record's report number within two days but not its identity: {}."
REPEAT = "Repeats a report, where the last copy stands"
TWINS = "Each counted, though it has another row's times and destination, with no report number to tell them apart: {}."
MIDNIGHTS = "Counted, though a time is exactly midnight, as some exports write a date with no time: {}. The first: {}."


class Reading:
    def __init__(
        self, zone: ZoneInfo, columns: Mapping[str, str], *, can_ask: bool = False, earlier: Sequence[Choice] = ()
    ) -> None:
        """With `can_ask`, it stops for columns that may matter, and not only for those that it must have."""
        self.zone, self.columns, self.can_ask = zone, columns, can_ask and not columns
        self._tables, self._kept = Exports(columns, earlier, can_ask=self.can_ask), Kept()
        self.ledger, self.layouts, self.notes = self._tables.ledger, self._tables.layouts, self._tables.notes
        self.flaws = Ledger()  # names records that are kept but cannot count
        self._midnights, self._unsaid = Ledger(), 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._kept.close()

    def __iter__(self) -> Iterator[Record]:
        return iter(self._kept)

    def read(self, files: Files, progress: Progress = lambda share: None) -> Self:
        """Each file's place, and the name to call it by. Of two reports with one identity, the later stands."""
        self._refuse_too_many(files)
        passed, any_read = None, False
        for member in Unpacking(LARGEST_UNPACKED, self._note).members(files, progress):
            said = len(self.notes)
            try:
                self._keep(member)
                any_read = True
            except FileError as error:
                if not self._is_unneeded(member, error):
                    raise
                passed = passed or error
                if len(self.notes) == said:
                    self._note(f"{error}. It was passed over.")
        if files and not any_read:
            raise passed or FileError(files[0][1], [Problem("it holds no XML, CSV or Excel file")])
        self._sum_up()
        return self

    def _refuse_too_many(self, files: Files) -> None:
        """Before the slow work. Lines are counted first, and only if those are too many are they told from rows."""

        def rows(member: Member) -> int:
            with suppress(FileError):  # which the reading itself will come to
                found = Exports(self.columns, self._tables.earlier).read(member.file, member.name)
                return sum(
                    1 for _ in islice((each for each in found if sum(map(bool, each.cells)) > 1), MOST_RECORDS + 1)
                )
            return 0

        for count_rows in (lambda member: most_rows(member.file), rows):
            total = 0
            for member in Unpacking(LARGEST_UNPACKED).members(files):
                total += nemsis.count(member.file) if member.is_xml else count_rows(member)
                if total > MOST_RECORDS:
                    break
            else:
                return
        raise _too_many(member.name)

    def _is_unneeded(self, member: Member, error: FileError) -> bool:
        if isinstance(error, nemsis.OtherXml):
            return member.in_zip or error.is_nemsis
        is_other_table = isinstance(error, ColumnsNeeded | NoTable) and not self._tables.missed
        return is_other_table and (member.in_zip or self._tables.declined)

    def _reports(self, member: Member) -> Iterator[Written]:
        if not member.is_xml:
            yield from self._tables.reports(member.file, member.name)
            return
        for line, fields in nemsis.reports(member.file, member.name, self._note):
            self.ledger.rows += 1
            yield Written(member.name, line, fields)

    def _keep(self, member: Member) -> None:
        self._kept.begin_file()
        size, unreadable, any_read = member.file.seek(0, 2), None, False
        member.file.seek(0)
        for each in self._reports(member):
            record = self._record(each)
            if record.flaw == "unreadable_time":
                unreadable = unreadable or Problem(f"{record.doubt}, and no row has two that can be read", each.line)
            any_read |= record.seconds is not None
            if not self._kept.add(record, self._as_formerly(each), each.source, each.cells):
                self.ledger.leave_out(REPEAT, f"{each.source}, line {each.line}")
            if self.ledger.used + self.ledger.left_out[REPEAT] > MOST_RECORDS:
                raise _too_many(member.name)
            member.progress(each.share(each.line) if each.share else member.file.tell() / size)
        if unreadable and not any_read:
            raise FileError(member.name, [unreadable])

    def _record(self, written: Written) -> Record:
        try:
            record = record_from(written.fields, self.zone, written.zones)
        except ValueError as error:
            raise FileError(written.source, [Problem(str(error), written.line)]) from None
        where = f"{written.source}, line {written.line}"
        if record.doubt:
            self._note(where := f"{where}: {record.doubt}.")
        if record.flaw:
            self.flaws.cite(record.flaw, where)
        elif _is_long_from_midnight(record, written.zones.get("arrived", self.zone)):
            self._midnights.leave_out(MIDNIGHTS, where)
        return record

    def _as_formerly(self, written: Written) -> Record | None:
        """Version 0.1 read no agency's name, and no zone from a header."""
        fields = written.fields
        if written.former_fields or (fields.get("agency_name") and not (fields.get("agency") or fields.get("uuid"))):
            with suppress(ValueError):
                return record_from(written.former_fields or fields | {"agency_name": ""}, self.zone)
        return None

    def _sum_up(self) -> None:
        if unsaid := self._unsaid + len(self.notes[MOST_NOTES:]):
            self.notes[MOST_NOTES:] = [f"Further notes like these: {unsaid:,}."]
        self.notes += [f'No table has the column "{each}", which was chosen.' for each in self._tables.strangers]
        if midnights := self._midnights.left_out.total():
            self.notes.append(MIDNIGHTS.format(midnights, self._midnights.examples[MIDNIGHTS][0]))
        if repeats := self.ledger.left_out[REPEAT]:
            self.notes.append(f"Repeats of a report, where the last copy stands: {repeats}.")
        if self._kept.twins:
            self.notes.append(TWINS.format(self._kept.twins))
        if count := self._kept.lookalikes():
            self.notes.append(LOOKALIKES.format(count))

    def _note(self, text: str) -> None:
        if len(self.notes) < MOST_NOTES:
            self.notes.append(text)
        else:
            self._unsaid += 1


def _is_long_from_midnight(record: Record, zone: tzinfo) -> bool:
    """Or until midnight. An invented midnight makes a long offload, and a true one seldom does."""
    if record.arrived_at is None or record.seconds is None or record.seconds <= 3600:
        return False
    ends = record.arrived_at, record.arrived_at + timedelta(seconds=record.seconds)
    return any(each.astimezone(zone).time() == time() for each in ends)


def _too_many(name: str) -> FileError:
    return FileError(name, [Problem(f"at most {MOST_RECORDS:,} records can be read at once; split it by month")])
