"""Makes one list of patients from two that describe the same scene. The caller holds both incidents' locks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from destinations.medalerts.allocation import ACUITIES
from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.services.headcount import at_scene, next_numbers
from destinations.medalerts.words import by_acuity, in_words

DECEASED = Patient.Acuity.DECEASED
LONGEST_TAG = 40


@dataclass(frozen=True)
class Outcome:
    # For the timeline, so with no tag in it.
    account: list[str]
    warnings: list[str]


def combine(duplicate: Incident, kept: Incident) -> Outcome:
    """Everyone who can be told apart or has left is kept. Bare counts then make up the larger of the two totals."""
    ours, theirs = (list(Patient.objects.filter(incident=each).defer(None)) for each in (kept, duplicate))
    bare = {*at_scene(kept)[1], *at_scene(duplicate)[1]}
    counts = [by_acuity(each for each in side if not each.walk_in) for side in (ours, theirs)]
    parents = {each: _parents(each, side) for side in (ours, theirs) for each in side}

    twins, clashes = _match_tags(ours, theirs)
    for second, first in twins.items():
        _absorb(first, second)
        parents[first] += parents[second]
    people = [each for each in ours + theirs if each not in bare and each not in twins]
    # Of the bare counts, one that has been assigned a hospital is the last to go.
    spare = sorted((each for each in ours + theirs if each in bare), key=lambda each: each.hospital_id is None)
    everyone = people + _make_up(counts[0], counts[1], people, spare)

    gone = set(ours + theirs) - set(everyone)
    moved = {each: each.number for each in theirs if each not in gone}
    for patient, number in zip(moved, next_numbers(kept, len(moved)), strict=True):
        patient.incident, patient.number, patient.reminders = kept, number, 0
    kept.trauma |= duplicate.trauma
    for patient in everyone:
        patient.trauma = kept.trauma if patient in bare else patient.trauma
        patient.parents = sorted({twins.get(each, each).number for each in parents[patient]} - {patient.number})
    for _, second in clashes:
        second.tag = _free_tag(second.tag, {each.tag for each in everyone})
    Patient.objects.filter(pk__in=[each.pk for each in gone]).delete()
    for patient in everyone:
        patient.save()

    now = in_words(by_acuity(each for each in everyone if not each.walk_in))
    counted = f"The counts were {in_words(counts[0])}; and {in_words(counts[1])}. They are not added. In all: {now}."
    renumbered = [f"{was} is now {each.number}" for each, was in moved.items() if each not in bare]
    renumbered += [f"{second.number} is {first.number}, by tag" for second, first in twins.items()]
    checks = [*_clashing(clashes), *_walk_ins(everyone, set(moved))]
    account = [counted, *[f"Of its patients, {', '.join(renumbered)}."] * bool(renumbered), *checks]
    differ = counts[0] != counts[1] and all(counts)
    return Outcome(account, [*[f"{counted} Recount if that is wrong."] * differ, *checks])


def _parents(child: Patient, side: list[Patient]) -> list[Patient]:
    return [each for each in side if each.number in child.parents] if child.parents else []


def _match_tags(
    ours: list[Patient], theirs: list[Patient]
) -> tuple[dict[Patient, Patient], list[tuple[Patient, Patient]]]:
    """One tag is one patient, unless the two records put them in two places."""
    by_tag = {each.tag: each for each in ours if each.tag}
    twins, clashes = {}, []
    for second in theirs:
        if first := by_tag.get(second.tag):
            two_vehicles = _aboard(first) and _aboard(second) and first.transport_id != second.transport_id
            two_doors = first.registered_at and second.registered_at and first.hospital_id != second.hospital_id
            if two_vehicles or two_doors:
                clashes.append((first, second))
            else:
                twins[second] = first
    return twins, clashes


def _aboard(patient: Patient) -> bool:
    return patient.left and patient.transport_id is not None


def _absorb(first: Patient, second: Patient) -> None:
    """The record that has got further says where the patient is, and how ill."""
    ahead, behind = sorted((first, second), key=lambda each: (not each.registered_at, not each.left))
    came_by = next((each for each in (ahead, behind) if _aboard(each) and each.gone_to == ahead.gone_to), None)
    merged = {
        "transport_id": came_by.transport_id if came_by else None,
        "hospital_id": ahead.hospital_id if ahead.left else ahead.hospital_id or behind.hospital_id,
        "registered_at": ahead.registered_at,
        "acuity": ahead.acuity or behind.acuity,
        "walk_in": first.walk_in and second.walk_in,
        "trauma": first.trauma or second.trauma,
        "categories": sorted({*first.categories, *second.categories}),
        "name": ahead.name or behind.name,
        "details": ahead.details or behind.details,
        "do_not_disclose": first.do_not_disclose or second.do_not_disclose,
        "left": ahead.left,
        "gone_to": ahead.gone_to,
        "arrived_at": ahead.arrived_at,
    }
    vars(first).update(merged)


def _make_up(one: Counter[str], other: Counter[str], people: list[Patient], spare: list[Patient]) -> list[Patient]:
    """The sickest first, each acuity up to the higher count of it: hospitals had better be ready for too much."""
    have, wanted = by_acuity(each for each in people if not each.walk_in), one | other
    living = [each.total() - each[DECEASED] for each in (one, other, have)]
    room, chosen = max(living) - living[-1], list[Patient]()
    for acuity in ACUITIES:
        more = min(room - len(chosen), (wanted - have)[acuity])
        chosen += [each for each in spare if each.acuity == acuity][:more]
    return chosen + [each for each in spare if each.acuity == DECEASED][: (wanted - have)[DECEASED]]


def _free_tag(tag: str, in_use: set[str]) -> str:
    marked = (tag[: LONGEST_TAG - len(mark)] + mark for mark in (f"/{n}" for n in count(2)))
    return next(each for each in marked if each not in in_use)


def _clashing(clashes: list[tuple[Patient, Patient]]) -> Iterator[str]:
    for first, second in clashes:
        yield (
            f"Patients {first.number} and {second.number} had one tag, but are in different places. "
            f"Both are kept, and the tag of patient {second.number} is marked with a slash. Check them."
        )


def _walk_ins(everyone: list[Patient], moved: set[Patient]) -> Iterator[str]:
    """A nurse who had the other record open could only enter a vehicle's patient as a walk-in."""
    awaited = {(each.gone_to, each in moved) for each in everyone if each.left and not each.registered_at}
    for each in everyone:
        if each.walk_in and (each.gone_to, each not in moved) in awaited:
            yield (
                f"Patient {each.number} is a walk-in at {each.hospital}, which has others still to register. "
                "If they came by vehicle, undo the registration and enter it again."
            )
