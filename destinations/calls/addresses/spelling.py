"""One spelling for the many ways to write an address. Needs no Django."""

import re

from anyascii import anyascii

_PAIRS = """
    north:n south:s east:e west:w northeast:ne northwest:nw southeast:se southwest:sw
    street:st avenue:ave av:ave road:rd drive:dr boulevard:blvd lane:ln court:ct place:pl circle:cir way:wy
    highway:hwy freeway:fwy parkway:pkwy route:rte terrace:ter trail:trl square:sq alley:aly
    canyon:cyn mount:mt mountain:mtn fort:ft saint:st
    first:1st second:2nd third:3rd fourth:4th fifth:5th sixth:6th seventh:7th eighth:8th ninth:9th tenth:10th
"""
SHORT = dict(each.split(":") for each in _PAIRS.split())
_HOUSE_NUMBER = re.compile(r"0*(\d{1,9})(?!\d|st\b|nd\b|rd\b|th\b)")


def spelt(text: str) -> list[str]:
    """Its words, whatever their case, accents and punctuation."""
    return re.findall(r"[a-z0-9]+", (text if text.isascii() else anyascii(text)).lower().replace("'", ""))


def key_of(text: str) -> str:
    """The same for "100 North Main Street" and "100 N. Main St"."""
    return " ".join([SHORT.get(word, word) for word in spelt(text)])


def split_number(key: str) -> tuple[str, str]:
    """The house number, if it begins with one, and the rest."""
    found = _HOUSE_NUMBER.match(key)
    return (found[1], key[found.end() :].strip()) if found else ("", key)


def endings(begun: str) -> set[str]:
    """The short forms of the words that this could be the start of: "stre" may become "st"."""
    return {short for word, short in SHORT.items() if word.startswith(begun)}
