"""The overload score of Appendix 2. Pure, and mirrored for the form's preview in static/js/score.js."""

from collections.abc import Mapping
from fractions import Fraction
from math import floor

from edstatus.county.schema import Score, Weights

COUNTS = tuple(Weights.model_fields)
FIELDS = ("staffed_beds", *COUNTS)


def overload_score(rules: Score, census: Mapping[str, int]) -> int:
    """Exact arithmetic and one rounding, halves up: floats and `round` both miss cells of the policy's table."""
    volume = sum(Fraction(getattr(rules.weights, name)) * census[name] for name in COUNTS)
    beds = census["staffed_beds"]
    printed = beds <= len(rules.multipliers)
    multiplier = Fraction(rules.multipliers[beds - 1]) if printed else Fraction(rules.full, beds)
    return floor(volume * multiplier + Fraction(1, 2))


def load_level(rules: Score, score: int | None) -> str:
    if score is None:
        return "unknown"
    return "normal" if score < rules.full else "full" if score == rules.full else "overloaded"
