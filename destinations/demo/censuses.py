"""Made-up updates, for either kind of score."""

from datetime import datetime
from math import pi, sin
from random import Random
from typing import Any

from edstatus.county.schema import County
from edstatus.county.scores import FormulaScore, Score

# Staffed beds and usual score, where 10 is full. A hospital that is not listed is a small one.
PROFILES = {
    "san-joaquin": (36, 10),
    "mercy": (20, 6),
    "memorial": (40, 8),
    "kern-medical": (32, 15),
    "heart": (12, 5),
    "mercy-southwest": (16, 9),
}
# Each kind of patient's share of the load.
MIX = {
    "med_surg_holds": 0.26,
    "icu_holds_1to1": 0.10,
    "icu_holds_1to2": 0.10,
    "esi_1": 0.03,
    "esi_2": 0.15,
    "esi_3": 0.20,
    "esi_4": 0.11,
    "esi_5": 0.05,
}

random = Random()


def profile(slug: str) -> tuple[int, int]:
    return PROFILES.get(slug, (8, Random(slug).randint(3, 6)))


def invent_census(county: County, slug: str, at: datetime) -> dict[str, Any]:
    beds, usual = profile(slug)
    local = at.astimezone(county.time_zone)
    evening_peak = 1 + 0.35 * sin((local.hour + local.minute / 60 - 12 - len(slug) % 4) * pi / 12)
    fullness = usual / 10 * evening_peak * random.uniform(0.92, 1.08)
    if isinstance(county.score, FormulaScore):
        return _inputs(county.score, fullness)
    return _counts(county.score, beds, fullness) if county.score else {}


def as_stored(county: County, census: dict[str, Any]) -> dict[str, Any]:
    """The fields of a report that is written directly."""
    given = {"inputs": census} if isinstance(county.score, FormulaScore) else census
    return {"score": county.score.of(census), **given} if county.score else {}


def _counts(score: Score, beds: int, fullness: float) -> dict[str, int]:
    census, owed = {"staffed_beds": beds}, 0.0
    for name, share in MIX.items():
        weight = float(getattr(score.weights, name)) or 1
        owed += fullness * beds * share
        census[name] = max(0, int(owed / weight + random.random()))
        owed -= census[name] * weight
    return census


def _inputs(score: FormulaScore, fullness: float) -> dict[str, float]:
    """Each term gives about half as much of the score as the one before. One of its input moves a ratio by 4."""
    wanted = {each.per: abs(float(each.weight)) / 4 for each in score.terms if each.per}
    points = fullness * score.full - float(score.constant)
    for n, term in enumerate(score.terms, start=1):
        if term.weight > 0:
            share = points / 2**n * random.uniform(0.9, 1.1)
            wanted.setdefault(term.input, share / float(term.weight) * wanted.get(term.per or "", 1))
    return {
        each.key: min(max(round(wanted.get(each.key, 0), min(each.decimals, 1) or None), each.least), each.most)
        for each in score.inputs
    }
