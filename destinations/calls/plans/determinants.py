"""An MPDS determinant, as people type it."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

LEVELS = {"o": "omega", "a": "alpha", "b": "bravo", "c": "charlie", "d": "delta", "e": "echo"}
_FORM = re.compile(rf"([0-9]{{1,2}})-?({'|'.join(LEVELS.values())}|[a-z])(?:-?([0-9]{{1,2}})-?([a-z])?)?")


@dataclass(frozen=True)
class Determinant:
    protocol: int
    level: str
    number: int | None = None
    suffix: str = ""

    def __str__(self) -> str:
        return self.code + self.suffix

    @property
    def code(self) -> str:
        return f"{self.protocol:02}{self.level[0].upper()}{'' if self.number is None else f'{self.number:02}'}"

    @property
    def facts(self) -> set[str]:
        return {
            "determinant",
            f"protocol:{self.protocol}",
            f"level:{self.level}",
            f"code:{self.code}",
            f"exactly:{self}",
        }


def read_determinant(text: str, protocols: Collection[int]) -> Determinant:
    typed = unicodedata.normalize("NFKC", text).strip().lower().replace("\N{GREEK SMALL LETTER OMEGA}", "o")
    match = _FORM.fullmatch(re.sub(r"[\s._\u2010-\u2015-]+", "-", typed))
    if match is None:
        hint = "omega is the letter O, not a zero" if typed.isdigit() else "such as 04B01 or 4-b-1"
        raise ValueError(f'"{text[:30]}" is not a determinant. Give the protocol, level and number: {hint}.')
    if match[2][0] not in LEVELS:
        raise ValueError(f'"{match[2].upper()}" is not a level. Use O (omega), A, B, C, D or E.')
    if int(match[1]) not in protocols:
        raise ValueError(f"This plan has no protocol {int(match[1])}.")
    return Determinant(int(match[1]), LEVELS[match[2][0]], int(match[3]) if match[3] else None, match[4] or "")
