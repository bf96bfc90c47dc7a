"""Seeded, made-up incidents."""

from random import Random
from typing import Any

from destinations.medalerts.allocation import ACUITIES, Problem


def invent(seed: int, *, patients: int, hospitals: int) -> Problem:
    """A fifth immediate, 30% delayed, half minor; 70% injured; a fifth are children, in families of one to three."""
    random = Random(seed)
    people: list[dict[str, Any]] = [
        {"id": str(n), "acuity": random.choices(ACUITIES, [2, 3, 5])[0], "trauma": random.random() < 0.7}
        for n in range(patients)
    ]
    children, adults = people[: patients // 5], people[patients // 5 :]
    while children:
        parents = [adults.pop()["id"] for _ in range(random.randint(1, 2))]
        for _ in range(min(len(children), random.randint(1, 3))):
            children.pop()["parents"] = parents
    random.shuffle(people)

    def hospital(n: int) -> dict[str, Any]:
        """The first of every six is a trauma centre. Of the others, a tenth are silent and a twentieth closed."""
        centre = n % 6 == 0
        places = {
            "immediate": random.randint(1, 3) + 3 * centre,
            "delayed": random.randint(2, 5),
            "minor": random.randint(4, 10),
        }
        return {
            "minutes": random.randint(4, 44 if centre else 55),
            "trauma_center": centre,
            "closed": not centre and random.random() < 0.05,
            "capacity": None if not centre and random.random() < 0.1 else places,
        }

    return Problem.model_validate({"patients": people, "hospitals": {f"h{n}": hospital(n) for n in range(hospitals)}})
