"""Reading files that people wrote, and saying what is wrong with them. Needs no Django."""

import codecs
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

Location = tuple[str | int, ...]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Problem:
    cause: str
    line: int | None = None


class FileError(ValueError):
    """A file cannot be used. Each message names the file, the line and the cause."""

    def __init__(self, name: str, problems: Iterable[Problem]) -> None:
        self.messages = [
            f"{name}, line {problem.line}: {problem.cause}" if problem.line else f"{name}: {problem.cause}"
            for problem in problems
        ]
        super().__init__("\n".join(self.messages))


class FieldError(ValueError):
    """A check across fields that knows which one to blame."""

    def __init__(self, location: Location, cause: str) -> None:
        super().__init__(cause)
        self.location = location


def decode(data: bytes, name: str) -> str:
    """The text of a file in UTF-8, or in the encoding that its byte-order mark declares."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8-sig")
    advice = "this is not UTF-8 text; save the file as UTF-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise FileError(name, [Problem(advice, data.count(b"\n", 0, error.start) + 1)]) from None
    if "\0" in text:
        raise FileError(name, [Problem(advice)])
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes(), str(path))
    except OSError as error:
        raise FileError(str(path), [Problem(f"cannot be read ({error.strerror})")]) from None


def causes(error: ValidationError) -> list[tuple[Location, str]]:
    """Each fault that pydantic found, as its place and a plain sentence."""
    plain = {
        "missing": "This is required.",
        "extra_forbidden": "No such field; check its spelling.",
        "string_pattern_mismatch": "This has characters that are not allowed. Names of things are in lower case.",
        "tuple_type": "This should be a list.",
        "model_type": "This should be a group of named fields.",
    }
    found: list[tuple[Location, str]] = []
    for item in error.errors():
        raised = item.get("ctx", {}).get("error")
        location = item["loc"] + (raised.location if isinstance(raised, FieldError) else ())
        cause = str(raised) if raised else plain.get(item["type"], item["msg"] + ".")
        # A list whose entries were all refused is then called too short, which would mislead.
        if not any(earlier[: len(location)] == location for earlier, _ in found if item["type"] == "too_short"):
            found.append((location, cause))
    return found


def describe(location: Location, cause: str) -> str:
    path = ".".join(part for part in location if isinstance(part, str))
    return f"{path}: {cause}" if path else cause
