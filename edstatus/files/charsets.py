"""Which character set a text file is in. Needs no Django."""

import codecs
import re
from collections import Counter
from typing import IO, NamedTuple

import charset_normalizer

from edstatus.files.reading import declared_encoding

CHUNK = 2**20
# What Excel writes for "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)". The first wins a tie.
WESTERN = ("cp1252", "mac_roman", "cp850")
MOST_WORDS = 2000
CLEAR_LEAD = 2

# A few accents are too few for a general detector, so each is weighed by how well it sits in its word.
_LETTERS = dict.fromkeys("áéíóúñçüö", 3) | dict.fromkeys("èäãëåø", 2) | dict.fromkeys("àâêîïôõìòùûæœßÿšž", 1)
_APOSTROPHE = re.compile(r"(?<!\w\w)\u2019|\u2019(?![a-z]{2})(?![a-ru-z])")
_MISPLACED = -3


class Charset(NamedTuple):
    encoding: str
    is_sure: bool = True


def charset_of(file: IO[bytes]) -> Charset:
    """The file is left at its start."""
    start = file.read(400)
    file.seek(0)
    if declared := declared_encoding(start):
        return Charset(declared)
    if start.count(0) > len(start) / 3:
        return Charset("utf-16-le" if start[0] else "utf-16-be")
    decoder, last = codecs.getincrementaldecoder("utf-8")(), b""
    try:
        while chunk := file.read(CHUNK):
            last = chunk
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
        return Charset("utf-8-sig")
    except UnicodeDecodeError:
        return _code_page(last)
    finally:
        file.seek(0)


def _code_page(data: bytes) -> Charset:
    lenient = data.decode("utf-8", "replace")
    if sum(each > "\x7f" for each in lenient) > 2 * lenient.count("\ufffd"):  # UTF-8, with a stray byte
        return Charset("utf-8-sig")
    if re.search(rb"[\x80-\xff]{4}", data):  # Western words never have four accents in a row
        best = charset_normalizer.from_bytes(data).best()
        return Charset(best.encoding if best else WESTERN[0], is_sure=False)
    words = Counter(each for each in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not each.isascii())
    sample = [word[:100] for word, _ in words.most_common(MOST_WORDS)]
    fits = {page: sum(_fit(word.decode(page, "replace")) for word in sample) for page in WESTERN}
    first, second, _ = sorted(WESTERN, key=lambda page: -fits[page])
    return Charset(first, fits[first] >= 0 and (first == WESTERN[0] or fits[first] - fits[second] >= CLEAR_LEAD))


def _fit(word: str) -> int:
    return sum(_weight(word, at) for at, each in enumerate(word) if not each.isascii())


def _weight(word: str, at: int) -> int:
    mark, before, after = word[at], word[at - 1 : at], word[at + 1 : at + 2]
    if mark.lower() in _LETTERS:
        capitals = not any(each.islower() for each in word if each.isascii())
        cased = capitals or not before.isalpha() if mark.isupper() else not after.isupper()
        sounded = mark.lower() not in "ñç" or after.lower() in set("aeiouáéíóúãõ")
        return _LETTERS[mark.lower()] if cased and sounded and len(word) > 1 else -1
    if mark == "\N{RIGHT SINGLE QUOTATION MARK}":
        return 3 if _APOSTROPHE.match(word, at) else -1
    if mark == "\N{NO-BREAK SPACE}":
        return 2 if before and after.islower() else 3
    if mark in "\N{EN DASH}\N{EM DASH}":
        return -1 if before.isupper() or after.islower() else 2
    if (mark in "“\u2018" and not before) or (mark in "”…°®™" and not after):
        return 3
    return _MISPLACED if before and after else 0
