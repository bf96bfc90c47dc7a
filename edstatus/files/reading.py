"""Reading files that people wrote, and saying what is wrong with them. Needs no Django."""

import codecs
import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

Location = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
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


def without_controls(text: str) -> str:
    """With a space for each character that would break a line, fail to be stored, or turn the text after it round."""
    return _CONTROLS.sub(" ", text)


def declared_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def decode(data: bytes, name: str) -> str:
    """The text of a file in UTF-8, or in the encoding that its byte-order mark declares."""
    encoding = declared_encoding(data) or "utf-8-sig"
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


def read_json(path: Path, model: type[Model]) -> Model:
    """A file that is one JSON object."""
    text = read_text(path)
    try:
        return model.model_validate(json.loads(text))
    except json.JSONDecodeError as error:
        raise FileError(str(path), [Problem(f"not valid JSON: {error.msg}", error.lineno)]) from None
    except ValidationError as error:
        problems = [Problem(describe(at, cause), _json_line(text, at)) for at, cause in causes(error)]
        raise FileError(str(path), problems) from None


def _json_line(text: str, location: Location) -> int:
    """Where the value at `location` begins, or the nearest one that encloses it."""
    decoder, position = json.JSONDecoder(), 0

    def skip(start: int, characters: str) -> int:
        return len(text) - len(text[start:].lstrip(f" \t\n{characters}"))

    for wanted in location:
        position = skip(position, "")
        cursor, index = skip(position + 1, ""), 0
        while text[position] in "[{" and text[cursor] not in "]}":
            key: object = index
            if text[position] == "{":
                key, cursor = decoder.raw_decode(text, cursor)
                cursor = skip(cursor, ":")
            if key == wanted:
                position = cursor
                break
            cursor, index = skip(decoder.raw_decode(text, cursor)[1], ","), index + 1
        else:
            break
    return text.count("\n", 0, position) + 1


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
    # A default that rests on a faulty field is no fault of its own.
    for item in (each for each in error.errors() if each["type"] != "default_factory_not_called"):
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
