"""From TOML to a checked `County`, or to errors that name the line."""

import re
import tomllib
from collections import Counter
from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError

from edstatus.county import checks
from edstatus.county.schema import County
from edstatus.files.reading import FileError, Location, Problem, causes, describe, read_text, without_controls

SHIPPED = {name: Path(__file__).with_name(f"{name}.toml") for name in ("kern", "bay", "basin")}
KERN = SHIPPED["kern"]
HELP = f"{', '.join(SHIPPED)}, or a county file's path (default: kern)"

MOST_WARNINGS = 20

_HEADER = re.compile(r"\s*(\[\[?)\s*([A-Za-z_][\w.]*)\s*\]")
_KEY = re.compile(r"\s*([\w.]+)\s*=")


def path_of(name: str) -> Path:
    """A shipped county by its name, or any other by its path. A file with such a name comes first."""
    return Path(name) if Path(name).is_file() else SHIPPED.get(name, Path(name))


def load(path: Path = KERN) -> County:
    return parse(read_text(path), str(path))


@lru_cache(maxsize=16)
def parse(text: str, name: str = "county file") -> County:
    try:
        return County.model_validate(_on_one_line(tomllib.loads(text)))
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.search(r"line (\d+)", place)
        problem = Problem(f"not valid TOML: {cause}", int(line[1]) if line else text.count("\n") + 1)
        raise FileError(name, [problem]) from None
    except ValidationError as error:
        lines = _lines(text)
        problems = [Problem(describe(at, cause), _nearest(lines, at)) for at, cause in causes(error)]
        raise FileError(name, problems) from None


def parse_new(text: str, name: str = "county file") -> County:
    """As `parse`, for a file that is about to be put in force."""
    county = parse(text, name)
    if slips := checks.impossible(county):
        raise FileError(name, _problems(text, slips))
    return county


@lru_cache(maxsize=4)
def warnings(text: str, name: str = "county file") -> tuple[str, ...]:
    """Each with its line. For a stored version, these include what a new file is refused for."""
    county = parse(text, name)
    said = FileError(name, _problems(text, checks.impossible(county) or checks.doubtful(county))).messages
    more = len(said) - MOST_WARNINGS
    return (*said[:MOST_WARNINGS], f"{name}: and {more} more.") if more > 0 else tuple(said)


def _problems(text: str, slips: list[checks.Slip]) -> list[Problem]:
    lines = _lines(text)
    return [Problem(each.cause, _nearest(lines, each.location)) for each in slips]


def _on_one_line(value: object) -> object:
    """TOML can spell any character, and these names go into pages, columns and other systems' feeds."""
    if isinstance(value, dict):
        return {key: _on_one_line(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_on_one_line(each) for each in value]
    return re.sub(" +", " ", without_controls(value)) if isinstance(value, str) else value


def _lines(text: str) -> dict[Location, int]:
    """Where each table and key begins, which tomllib does not keep."""
    lines: dict[Location, int] = {}
    entries: Counter[Location] = Counter()
    table: Location = ()
    last_key: Location = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            *outer, name = header[2].split(".")
            table = ()
            for part in outer:  # a table inside a list belongs to its latest entry
                table += (part, entries[*table, part] - 1) if entries[*table, part] else (part,)
            table += (name,)
            if header[1] == "[[":
                lines.setdefault(table, number)
                entries[table] += 1
                table += (entries[table] - 1,)
            lines[table] = number
        elif key := _KEY.match(line):
            last_key = (*table, *key[1].split("."))
            lines[last_key] = number
        elif line.lstrip().startswith("{"):  # a list with a table on each line
            lines[*last_key, entries[last_key]] = number
            entries[last_key] += 1
    return lines


def _nearest(lines: dict[Location, int], location: Location) -> int | None:
    enclosing = (location[:depth] for depth in range(len(location), 0, -1))
    return next((lines[each] for each in enclosing if each in lines), None)
