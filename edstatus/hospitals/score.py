"""The county's score, and the load that it stands for. static/js/score.js mirrors it for the form's preview."""

from edstatus.county.scores import AnyScore, Census, Weights, band_of

# Of the overload score of Appendix 2. Any county's are in its `score.inputs`.
COUNTS = tuple(Weights.model_fields)
FIELDS = ("staffed_beds", *COUNTS)


def overload_score(rules: AnyScore, census: Census) -> int:
    return rules.of(census)


def load_level(rules: AnyScore | None, score: int | None) -> str:
    return "unknown" if rules is None or score is None else rules.load(score)


def load_word(rules: AnyScore | None, score: int | None) -> str:
    """The county's own name for the score's band, such as "Has room" or "Overcrowded"."""
    return "Unknown" if rules is None or score is None else band_of(rules.bands, score).label
