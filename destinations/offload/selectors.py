from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.shortcuts import get_object_or_404

from destinations.offload.apot import REASONS, Names, Tally, as_written, spelling_key
from destinations.offload.models import Batch, Destination, Dispute, Offload
from destinations.offload.reading.records import ANY, NEAR
from edstatus.accounts.models import User
from edstatus.core.periods import Period
from edstatus.county.selectors import current_county
from edstatus.files.columns import Choice
from edstatus.files.ledger import LeftOut
from edstatus.hospitals.models import Hospital

REMEMBERED_IMPORTS = 1000


class Places:
    """Which hospital each written destination is, if any."""

    def __init__(self) -> None:
        names, known = Names(current_county()), {each.slug: each for each in Hospital.objects.all()}
        self.written = Destination.objects.select_related("hospital").in_bulk()
        self.in_county_file = {pk: names.slug(each.name, each.code) for pk, each in self.written.items()}
        self.hospital: dict[int, Hospital | None] = {}
        self.name: dict[int, str] = {}
        matched = {spelling_key(each.name, each.code): each.hospital for each in self.written.values() if each.hospital}
        spellings: dict[str, str] = {}
        for pk, each in self.written.items():
            key = spelling_key(each.name, each.code)
            self.hospital[pk] = each.hospital or known.get(self.in_county_file[pk] or "") or matched.get(key)
            self.name[pk] = str(self.hospital[pk] or spellings.setdefault(key, as_written(each.name, each.code)))

    def of(self, hospital: Hospital) -> list[int]:
        return [pk for pk, each in self.hospital.items() if each == hospital]


def offloads(places: Places, period: Period, hospital: Hospital | None) -> QuerySet[Offload]:
    found = Offload.objects.filter(current=True, day__range=(period.first, period.last))
    return found.filter(destination__in=places.of(hospital)) if hospital else found


def upheld() -> QuerySet[Dispute, str]:
    return Dispute.objects.filter(state=Dispute.State.UPHELD).values_list("version", flat=True)


def meeting_filter() -> Q:
    """`apot.exclusion`, for the database."""
    rules = current_county().offload
    return Q(flaw="", service__in=[ANY, *rules.service_codes], destination_type__in=[ANY, *rules.destination_codes])


def count_into(tally: Tally, rows: QuerySet[Offload], places: Places) -> Iterator[tuple[date, int, int]]:
    """Gives the day, hour and seconds of each that counts."""
    disputed = set(upheld())
    fields = ("version", "destination", "service", "destination_type", "flaw", "seconds", "day", "hour")
    for version, place, service, kind, flaw, seconds, day, hour in rows.values_list(*fields).iterator(5000):
        if tally.add(places.name[place], service, kind, "dispute_upheld" if version in disputed else flaw, seconds):
            yield day, hour, seconds


def tally(rows: QuerySet[Offload], places: Places) -> Tally:
    found = Tally(current_county().offload)
    for _ in count_into(found, rows, places):
        pass
    return found


def novelty(batch: Batch) -> dict[str, int]:
    """How its records stand to those in force."""
    rows, in_force = batch.offloads.all(), Offload.objects.filter(current=True, key=OuterRef("key"))
    held = rows.filter(Exists(in_force)).count()
    alike = {name: OuterRef(name) for name in ("version", "service", "destination_type", "flaw")}
    same = rows.filter(Exists(in_force.filter(**alike))).count()
    return {"new": rows.count() - held, "corrected": held - same, "already held": same}


def lookalikes(batch: Batch) -> int:
    """Its records that would count beside one in force with the same number, at nearly the same time."""
    near = {"arrived_at__gte": OuterRef("arrived_at") - NEAR, "arrived_at__lte": OuterRef("arrived_at") + NEAR}
    others = Offload.objects.filter(current=True, number=OuterRef("number"), **near)
    others = others.exclude(Exists(batch.offloads.filter(key=OuterRef("key"))))  # which it is about to replace
    same_agency = others.filter(Q(agency="") | Q(agency=OuterRef("agency")) | Q(arrived_at=OuterRef("arrived_at")))
    return batch.offloads.exclude(number="").filter(Q(Exists(others), agency="") | Q(Exists(same_agency))).count()


def remembered_choices() -> list[Choice]:
    """Of columns, in the imports that stand. The latest comes first."""
    standing = Batch.objects.filter(state=Batch.State.IMPORTED).order_by("-imported_at")
    layouts = (each for listed in standing.values_list("layouts", flat=True)[:REMEMBERED_IMPORTS] for each in listed)
    found: dict[tuple[str, ...], Choice] = {}
    for each in layouts:
        if each["chosen"]:
            found.setdefault(tuple(each["headers"]), Choice(each["headers"], each["chosen"]))
    return list(found.values())


def rows_left_out(batch: Batch, found: Tally) -> list[LeftOut]:
    """Its records that do not count, and then its rows that gave no record."""
    examples = batch.account.get("flaws", {})
    records = [
        LeftOut(reason=words, rows=found.excluded[key], examples=examples.get(key, [])[: found.excluded[key]])
        for key, words in REASONS.items()
        if found.excluded[key]
    ]
    return [*records, *batch.account.get("left_out", [])]


def unknown_destinations(places: Places, batch: Batch | None = None) -> list[Destination]:
    """Those of counting records that the county file does not name. In a batch, only those not yet matched."""
    rows = batch.offloads.all() if batch else Offload.objects.filter(current=True)
    used = rows.filter(meeting_filter()).values_list("destination", flat=True).distinct()
    found = [places.written[pk] for pk in used if not (places.hospital if batch else places.in_county_file)[pk]]
    return sorted((each for each in found if each.key), key=lambda each: each.key)[:200]


def batch_for(user: User, pk: int) -> Batch:
    return get_object_or_404(Batch, pk=pk)


def disputes(hospital: Hospital | None) -> QuerySet[Dispute]:
    found = Dispute.objects.select_related("offload", "hospital").order_by("-pk")
    return found.filter(hospital=hospital) if hospital else found


def dispute_for(user: User, pk: int) -> Dispute:
    return get_object_or_404(disputes(None), pk=pk)
