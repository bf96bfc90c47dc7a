"""The rules for a census, shared by the form and the API."""

from django.core.exceptions import ValidationError

from edstatus.core.errors import Conflict
from edstatus.county.schema import County
from edstatus.county.scores import BEDS_AND_COUNTS, AnyScore, Census, FormulaScore, Input, Score
from edstatus.hospitals.models import Report
from edstatus.hospitals.score import COUNTS

# Of the overload score of Appendix 2.
MOST = BEDS_AND_COUNTS[0].most
LABELS = {each.key: each.label for each in BEDS_AND_COUNTS if each.key in COUNTS}


def score_of(county: County) -> AnyScore:
    """For an action that has no meaning without one."""
    if county.score is None:
        raise Conflict(f"{county.name} keeps no score, so hospitals send no updates.")
    return county.score


def range_fault(name: str, value: int) -> str | None:
    return next(each for each in BEDS_AND_COUNTS if each.key == name).fault(value)


def check(census: Census, inputs: tuple[Input, ...] = BEDS_AND_COUNTS) -> None:
    faults = {each.key: each.fault(census[each.key]) if each.key in census else "Enter a number." for each in inputs}
    if any(faults.values()):
        raise ValidationError({name: fault for name, fault in faults.items() if fault})


def oddities(rules: AnyScore, census: Census, last: Report | None) -> list[str]:
    """What looks like a slip of the finger. None of it is refused: a bad night looks the same."""
    return _of_counts(rules, census, last) if isinstance(rules, Score) else _of_formula(rules, census, last)


def _of_formula(rules: FormulaScore, census: Census, last: Report | None) -> list[str]:
    score = rules.of(census)
    if last is None or rules.unusual_jump is None or abs(score - last.score) < rules.unusual_jump:
        return []

    def effect(each: Input) -> int:
        """Of putting this one figure back as it was."""
        return abs(score - rules.of({**census, each.key: last.census[each.key]}))

    changed = [each for each in rules.inputs if last.census[each.key] != census[each.key]]
    causes = [
        f"{each.label} goes from {last.census[each.key]:g} to {census[each.key]:g}."
        for each in sorted(changed, key=effect)[-1:]
    ]
    return [" ".join([f"The score goes from {last.score} to {score}.", *causes])]


def _of_counts(rules: Score, census: Census, last: Report | None) -> list[str]:
    score, beds = rules.of(census), census["staffed_beds"]
    if last is None:
        return [f"A score of {score} is far above full."] if score >= rules.full + 2 * rules.unusual_jump else []
    found = []
    if abs(score - last.score) >= rules.unusual_jump:
        most = max(COUNTS, key=lambda name: abs(census[name] - last.census[name]) * float(getattr(rules.weights, name)))
        cause = f" {LABELS[most]} goes from {last.census[most]} to {census[most]}." * (
            census[most] != last.census[most]
        )
        found.append(f"The score goes from {last.score} to {score}.{cause}")
    before = last.census["staffed_beds"]
    fewer, more = sorted([beds, before])
    if more >= 2 * fewer and more - fewer > 4:  # one nurse's four beds are never a surprise
        found.append(f"Staffed beds go from {before} to {beds}.")
    return found
