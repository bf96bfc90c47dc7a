"""Importing address points. A file is read beside the one in use, and takes its place in one step.

No transaction here is long: on SQLite, one that was would hold up every 911 call until it ended.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import IO

from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from destinations.calls.addresses.reading import Address, Bounds, Reading
from destinations.calls.addresses.spelling import key_of, split_number
from destinations.calls.models import AddressFile, AddressPoint
from destinations.calls.services.common import redraw
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, Role, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.county.selectors import current_county
from edstatus.files.ledger import Ledger
from edstatus.files.reading import FileError, without_controls
from edstatus.live.bus import announce
from edstatus.live.listeners import role_screens

State = AddressFile.State
BATCH, PROGRESS_EVERY = 2000, 20_000
LARGEST_FILE = 2**30
REPEATED = "Repeats an address at the same spot, as the apartments of one building do"
OVERTAKEN = "Someone else has begun to import a file, or has discarded this one. Nothing of it is in use."


def read(
    *,
    actor: User | None,
    file: IO[bytes],
    name: str,
    columns: Mapping[str, str] | None = None,
    progress: Callable[[int], object] = bool,
) -> AddressFile:
    """Gives a preview, or the refusal. Either replaces any earlier one. No actor means the command line."""
    _require_administrator(actor)
    name = " ".join(without_controls(name).split())[:100]
    draft = _begin(actor, name)
    sweep()
    reading = Reading(name, Bounds(current_county().named_points.values()), columns or {})
    ledger = reading.ledger
    try:
        addresses, told = reading.addresses(file), 0
        while batch := list(islice(addresses, BATCH)):
            _store(draft, batch, ledger.rows)
            if ledger.rows - told >= PROGRESS_EVERY:
                progress(told := ledger.rows)
                _redraw()
        draft.count = draft.points.count()
        ledger.leave_out(REPEATED, rows=ledger.used - draft.count)
        draft.refusal = "" if draft.count else f"{name}: no row holds an address that can be used"
    except FileError as error:
        draft.refusal, reading.ledger = str(error), Ledger()
    except BaseException:
        AddressFile.objects.filter(pk=draft.pk).update(state=State.DROPPED)
        raise
    return _finish(draft, reading)


@transaction.atomic
def use(*, actor: User | None, file: AddressFile) -> None:
    """Puts a previewed file's addresses in place of those in use. Calls keep the positions that they have."""
    _require_administrator(actor)
    if not AddressFile.objects.select_for_update().filter(pk=file.pk, state=State.PREVIEW).first():
        raise Conflict("This file is not waiting to be used. Look at the list again.")
    AddressFile.objects.filter(state=State.IN_USE).update(state=State.DROPPED)
    AddressFile.objects.filter(pk=file.pk).update(state=State.IN_USE, at=timezone.now())
    record(actor, "addresses.imported", file.name, after={"addresses": file.count, "rows": file.rows})
    _changed()


@transaction.atomic
def remove(*, actor: User | None, file: AddressFile) -> None:
    """Discards a preview, stops a reading, or takes the addresses in use away."""
    _require_administrator(actor)
    if AddressFile.objects.filter(pk=file.pk).exclude(state=State.DROPPED).update(state=State.DROPPED):
        record(actor, "addresses.removed", file.name, before={"state": file.state, "addresses": file.count})
    _changed()


def sweep() -> None:
    """Deletes the points that nothing will use, a few at a time."""
    unwanted = AddressFile.objects.filter(state__in=[State.DROPPED, State.REFUSED])
    for pk in list(unwanted.values_list("pk", flat=True)):
        points = AddressPoint.objects.filter(file=pk)
        while AddressPoint.objects.filter(pk__in=points.values("pk")[: 2 * BATCH]).delete()[0]:
            pass
        unwanted.filter(pk=pk, state=State.DROPPED).delete()


def _require_administrator(actor: User | None) -> None:
    if actor:
        require(actor, ADMINS)


def _begin(actor: User | None, name: str) -> AddressFile:
    try:
        with transaction.atomic():
            AddressFile.objects.exclude(state=State.IN_USE).update(state=State.DROPPED)
            _redraw()
            return AddressFile.objects.create(name=name, by=actor)
    except IntegrityError:
        raise Conflict(OVERTAKEN) from None


def _store(draft: AddressFile, batch: Iterable[Address], rows: int) -> None:
    """In plain SQL, which is several times quicker than making a model of each row."""
    values = []
    for each in batch:
        number, street = split_number(key_of(each.street))
        words = f" {street} {key_of(each.town)}".rstrip()[:250] + " "
        values.append((draft.pk, number, words, f"{each.latitude:.2f},{each.longitude:.2f}", *each))
    names = ["file_id", "number", "words", "spot", *Address._fields]
    insert = f"INSERT INTO {AddressPoint._meta.db_table} ({', '.join(names)}) VALUES ({', '.join(['%s'] * len(names))})"
    with transaction.atomic(), connection.cursor() as cursor:
        if not AddressFile.objects.filter(pk=draft.pk, state=State.READING).update(rows=rows):
            raise Conflict(OVERTAKEN)
        cursor.executemany(f"{insert} ON CONFLICT DO NOTHING", values)


def _finish(draft: AddressFile, reading: Reading) -> AddressFile:
    found = {
        "state": State.REFUSED if draft.refusal else State.PREVIEW,
        "refusal": draft.refusal,
        "rows": reading.ledger.rows,
        "count": draft.count,
        "headers": reading.headers,
        "columns": [each.columns for each in reading.layouts if not (each.lacking or each.ties)],
        "left_out": reading.ledger.listed(),
    }
    if not AddressFile.objects.filter(pk=draft.pk, state=State.READING).update(**found):
        raise Conflict(OVERTAKEN)
    draft.refresh_from_db()
    sweep()
    _redraw()
    return draft


def _changed() -> None:
    transaction.on_commit(sweep, robust=True)
    _redraw()
    redraw()


def _redraw() -> None:
    announce("addresses", role_screens(Role.ADMIN))
