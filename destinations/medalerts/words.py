from collections import Counter
from collections.abc import Iterable, Mapping

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Patient


def in_words(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{counts[each]} {each}" for each in (*ACUITIES, "deceased") if counts.get(each)) or "none"


def by_acuity(patients: Iterable[Patient]) -> Counter[str]:
    return Counter(each.acuity for each in patients)
