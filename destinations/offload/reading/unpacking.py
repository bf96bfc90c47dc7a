"""The files of one import, out of whatever zips hold them."""

import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from edstatus.files.progress import Progress, part_of
from edstatus.files.reading import FileError, Problem
from edstatus.files.tables import is_workbook

DEEPEST_ZIP = 3
READABLE = (".xml", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".zip")

Files = Sequence[tuple[Path, str]]


class Member(NamedTuple):
    """A file that is not a zip."""

    file: IO[bytes]
    name: str
    in_zip: bool
    progress: Progress

    @property
    def is_xml(self) -> bool:
        start = self.file.read(400)
        self.file.seek(0)
        return start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


class Unpacking:
    def __init__(self, largest: int, note: Callable[[str], object] = bool) -> None:
        self.largest, self.note, self._room = largest, note, largest

    def members(self, files: Files, progress: Progress = lambda share: None) -> Iterator[Member]:
        for n, (path, name) in enumerate(files):
            try:
                with path.open("rb") as file:
                    if file.seek(0, 2) > self.largest:
                        raise self._too_large(name)
                    yield from self._any(file, name, 0, part_of(progress, n, len(files)))
            except OSError as error:
                raise FileError(name, [Problem(f"cannot be read ({error.strerror})")]) from None

    def _any(self, file: IO[bytes], name: str, depth: int, progress: Progress) -> Iterator[Member]:
        file.seek(0)
        if file.read(4) in (b"PK\x03\x04", b"PK\x05\x06"):
            try:
                with zipfile.ZipFile(file) as archive:
                    if not is_workbook(archive):
                        yield from self._zip(archive, name, depth + 1, progress)
                        return
            except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
                cause = "this zip or workbook is damaged, or packed in an unusual way"
                raise FileError(name, [Problem(cause)]) from None
        file.seek(0)
        yield Member(file, name, depth > 0, progress)

    def _zip(self, archive: zipfile.ZipFile, name: str, depth: int, progress: Progress) -> Iterator[Member]:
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
                self.note(f"{name}/{path} was passed over: it is not XML or a table.")
        if not members and depth == 1:
            raise FileError(name, [Problem("it holds no XML, CSV or Excel file")])
        if any(each.flag_bits & 1 for each in members):
            raise FileError(name, [Problem("it has a password; unpack it first")])
        self._room -= sum(each.file_size for each in members)  # zipfile gives no more than is declared
        if self._room < 0:
            raise self._too_large(name)
        for n, member in enumerate(members):
            with archive.open(member) as packed, SpooledTemporaryFile(2**21) as file:
                shutil.copyfileobj(packed, file)
                yield from self._any(file, f"{name}/{member.filename}", depth, part_of(progress, n, len(members)))

    def _too_large(self, name: str) -> FileError:
        return FileError(name, [Problem(f"over {self.largest >> 30} GB unpacked; split it by month")])
