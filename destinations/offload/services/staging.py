"""Storing an import's records beside those in force, each under the identity that its report already has."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from django.db import connection

from destinations.offload.apot import destination_key
from destinations.offload.models import Batch, Destination, Offload
from destinations.offload.reading.records import Glimpse, Record, digest

AT_ONCE = 2000
_PLAIN = ("key", "version", "number", "unit", "service", "destination_type", "hour", "seconds", "flaw")
_COLUMNS = ("batch_id", "destination_id", "current", "arrived_at", "day", "agency", *_PLAIN)


class Stored(NamedTuple):
    agency: str
    glimpse: Glimpse

    def could_be(self, record: Record) -> bool:
        return _may_share(self.agency, record) and not self.glimpse.is_other_than(record.glimpse)


def rows_for(batch: Batch, records: Iterable[Record]) -> Iterator[list[list[Any]]]:
    """A few at a time, ready to `insert`."""
    places: dict[tuple[str, str], int] = {}
    as_time, as_date = connection.ops.adapt_datetimefield_value, connection.ops.adapt_datefield_value

    def row(each: Record) -> list[object]:
        name, code = where = each.destination, each.destination_code
        if where not in places:
            written = {"name": name, "code": code}
            places[where] = Destination.objects.get_or_create(key=destination_key(name, code), defaults=written)[0].pk
        first = [batch.pk, places[where], False, as_time(each.arrived_at), as_date(each.day), each.agency_digest]
        return [*first, *(getattr(each, field) for field in _PLAIN)]

    remaining, taken = iter(records), set[str]()
    while some := list(islice(remaining, AT_ONCE)):
        _recognise(some)
        stored = _stored(some)
        for each in some:
            each.key = _key_for(each, stored, taken)
            taken.add(each.key)
        yield [row(each) for each in some]


def insert(rows: list[list[Any]]) -> None:
    """By plain SQL, which is several times faster than models. It passes over any that an earlier try left."""
    table, names = Offload._meta.db_table, ", ".join(map(connection.ops.quote_name, _COLUMNS))
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            values = ", ".join(["%s"] * len(_COLUMNS))
            cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({values}) ON CONFLICT DO NOTHING", rows)
            return
        as_json = json.dumps([dict(zip(_COLUMNS, row, strict=True)) for row in rows], default=str)
        given = f"SELECT {names} FROM json_populate_recordset(null::{table}, %s)"
        cursor.execute(f"INSERT INTO {table} ({names}) {given} ON CONFLICT DO NOTHING", [as_json])


def _recognise(records: Sequence[Record]) -> None:
    """An export that names its agency in another column, or in none, gives another key to the very same report."""
    doubtful = [each for each in records if each.number and each.arrived_at and not each.by_uuid]
    held = Offload.objects.filter(current=True, number__in={each.number for each in doubtful})
    alike = defaultdict(list)
    for number, at, door, agency, key in held.values_list("number", "arrived_at", "destination__key", "agency", "key"):
        alike[number, at, door].append((agency, key))
    for each in doubtful:
        same = alike[each.number, each.arrived_at, destination_key(each.destination, each.destination_code)]
        keys = [key for agency, key in same if _may_share(agency, each)]
        if len(keys) == 1 and keys[0] != each.key:
            each.former_key = keys[0]


def _may_share(agency: str, record: Record) -> bool:
    return agency in ("", record.agency_digest or agency)


def _keys(record: Record) -> list[str]:
    """Those that it may be stored under, if its own is in any doubt."""
    in_doubt = record.former_key or record.by_number_alone
    return [each for each in (record.key, record.key_by_content, record.former_key) if each] if in_doubt else []


def _stored(records: Sequence[Record]) -> dict[str, Stored]:
    """The latest under each key. One that was undone counts, so that a report's key stays the same for good."""
    found = Offload.objects.filter(key__in={key for each in records for key in _keys(each)})
    found = found.filter(batch__imported_at__isnull=False).order_by("current", "batch__imported_at")
    fields = ("key", "agency", "unit", "destination__name", "arrived_at", "seconds")
    return {key: Stored(agency, Glimpse(*rest)) for key, agency, *rest in found.values_list(*fields)}


def _key_for(record: Record, stored: Mapping[str, Stored], taken: set[str]) -> str:
    """The key of the report that it corrects or repeats. Failing that, one that no other report has."""
    for key in _keys(record):
        is_certain = key == record.key and not record.by_number_alone
        if key in stored and key not in taken and (is_certain or stored[key].could_be(record)):
            return key
    key = record.key_by_content if record.key in stored or record.key in taken else record.key
    return digest(key, record.key) if key in taken else key
