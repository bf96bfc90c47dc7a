"""Ages and counts as callers give them: "60s", "2-3", "six wks". Nothing here refuses. Needs no Django."""

import re
import unicodedata
from typing import NamedTuple

LARGEST = 999
_UNITS = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen"
_TENS = {"twent": 20, "thirt": 30, "fort": 40, "fift": 50, "sixt": 60, "sevent": 70, "eight": 80, "ninet": 90}
_WORDS = {
    **{word: n for n, word in enumerate([*_UNITS.split(), "seventeen", "eighteen", "nineteen"])},
    **{stem + ending: n for stem, n in _TENS.items() for ending in ("y", "ies")},
    "both": 2,
    "couple": 2,
    "dozen": 12,
    "hundred": 100,
}
# Each as the unit that it is kept in, and how many of those it makes.
_SPANS = {
    r"y|yo|yrs?|years?": ("years", 1),
    r"mo|mos|mths?|months?": ("months", 1),
    r"w|wks?|weeks?": ("days", 7),
    r"d|days?": ("days", 1),
    r"h|hrs?|hours?|mins?|minutes?": ("days", 0),
}
_NUMBER = r"\d{1,9}(?:\.\d+)?"


class Age(NamedTuple):
    value: int
    unit: str


def is_plain(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) <= len(str(LARGEST))


def count_in(text: str) -> int | None:
    """The most that it could mean: "2-3" is 3, and "2 adults and 3 kids" is 5."""
    text = re.sub(rf"{_NUMBER} *(?:-|/|to|or|,? *maybe) *(?=\d)", "", _in_digits(text))
    numbers = [float(each) for each in re.findall(_NUMBER, text)]
    return round(sum(numbers)) if numbers and sum(numbers) <= LARGEST else None


def age_in(text: str, unit: str = "years") -> Age | None:
    """The first age given, in `unit` unless it names its own. A lone "m" is as likely a man as a month."""
    text = _in_digits(text)
    if re.search(r"new ?born|just born|neonate", text):
        return Age(0, "days")
    found = re.search(rf"({_NUMBER})(?: *(?:-|to|or) *{_NUMBER})?[ -]*([a-z]*)", text)
    if found is None:
        return None
    unit, each = next((span for names, span in _SPANS.items() if re.fullmatch(names, found[2])), (unit, 1))
    if unit == "days" and re.search(r"preg|gest|along", text):  # the weeks are not the patient's age
        return None
    value = float(found[1]) * each
    if unit == "years" and value < 2 and not value.is_integer():
        value, unit = value * 12, "months"
    return Age(int(value), unit) if value <= LARGEST else None


def _in_digits(text: str) -> str:
    text = re.sub(r"[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", text).casefold())
    tens, ones = "|".join(f"{stem}y" for stem in _TENS), "|".join(_UNITS.split()[1:10])
    text = re.sub(rf"\b({tens})[ -]({ones})\b", lambda pair: str(_WORDS[pair[1]] + _WORDS[pair[2]]), text)
    return re.sub(r"[a-z]+", lambda word: str(_WORDS.get(word[0], word[0])), text)
