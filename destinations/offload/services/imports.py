"""An import is read, previewed and then confirmed. `actor` is None on the server's command line."""

import hashlib
import shutil
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path

from celery import shared_task
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from destinations.offload.models import Batch, Destination, Offload
from destinations.offload.reading import ColumnsNeeded, Reading, Record
from destinations.offload.reading.columns import COLUMNS
from destinations.offload.reading.elements import REQUIRED
from destinations.offload.reading.files import LARGEST_UNPACKED, LOOKALIKES
from destinations.offload.reading.records import digest
from destinations.offload.selectors import lookalikes, remembered_choices
from destinations.offload.services import staging
from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.core.prepared import whether
from edstatus.county.selectors import current_county
from edstatus.files.columns import NOT_USED, Choice, Layout
from edstatus.files.progress import Progress
from edstatus.files.reading import FileError
from edstatus.hospitals.models import Hospital
from edstatus.live.bus import announce
from edstatus.live.listeners import EMS_SCREENS
from notifications.nudging import ORDINARY, nudge

State = Batch.State
Files = Sequence[tuple[Path, str]]

PATIENCE = timedelta(minutes=2)  # after which a silent reader is taken for dead
KEPT_FOR = timedelta(days=1)
MOST_TRIES = 3
READING_SHARE = 0.8  # of the time that an import takes; storing takes the rest
NO_CORRECTION = "A copy, with no destination, of a report that is already in"


def upload(*, actor: User, files: Sequence[UploadedFile]) -> Batch:
    require(actor, EMS)
    if not files:
        raise ValidationError("Choose a file.")
    if sum(each.size or 0 for each in files) > LARGEST_UNPACKED:
        raise ValidationError("That is over 2 GB. Split it by month.")
    batch = Batch.objects.create(by=actor, names=[each.name for each in files], heard_at=timezone.now())
    try:
        batch.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for each, (path, _) in zip(files, _uploaded(batch), strict=True):
            with path.open("wb") as copy:
                copy.writelines(each.chunks())
    except OSError as error:
        _end(batch, State.REFUSED, notes=[f"The server could not store the upload: {error.strerror}."])
    else:
        _queue(batch)
    return batch


def read_here(files: Files, columns: Mapping[str, str], progress: Progress = lambda share: None) -> Batch:
    """Files on the server, which are left where they are."""
    batch = Batch.objects.create(names=[name for _, name in files], columns=columns, heard_at=timezone.now())
    _read(batch, files, progress)
    return Batch.objects.get(pk=batch.pk)


@transaction.atomic
def choose_columns(*, actor: User, batch: Batch, columns: Mapping[str, str], layout: int = 0) -> None:
    """For one of its `layouts`. It is read again, and once it is imported the choice holds for later files too."""
    batch = _lock(actor, batch, State.NEEDS_COLUMNS, State.PREVIEW)
    layouts = batch.read_as or [Layout("", batch.headers, {})] * bool(batch.headers)
    if not (0 <= layout < len(layouts) and batch.folder.exists()):
        raise Conflict(f"That cannot be done now. {batch} has no such table to read again.")
    choice = Choice(layouts[layout].headers, _checked(columns, layouts[layout]))
    batch.offloads.all().delete()
    fresh: dict[str, object] = {"headers": [], "layouts": [], "notes": [], "account": {}, "percent": 0, "tries": 0}
    _queue(batch, choices=[choice, *batch.choices], state=State.READING, **fresh)


def _checked(columns: Mapping[str, str], layout: Layout) -> dict[str, str]:
    chosen = {name: header for name, header in columns.items() if name in COLUMNS.wanted and header}
    if all(chosen.get(name) == NOT_USED for name in REQUIRED):
        return dict.fromkeys(REQUIRED, NOT_USED)  # the table is to be passed over
    used = {name: header for name, header in chosen.items() if header != NOT_USED}
    faults = {name: "Choose its column." for name in REQUIRED if name not in used}
    faults |= {name: "Choose its column." for name in layout.ties if name not in chosen}
    faults |= {name: "This is not one of the import's headers." for name in used if used[name] not in layout.headers}
    if faults:
        raise ValidationError(faults)
    if len(set(used.values())) < len(used):
        raise ValidationError("One column is chosen twice.")
    # "Not in this file" is kept only where it overrules a header, so that a column added next month is still found.
    named = set(map(COLUMNS.named, layout.headers))
    return {name: header for name, header in chosen.items() if name in used or name in named}


@transaction.atomic
def match(*, actor: User, matches: Mapping[int, Hospital | None]) -> None:
    """Say which hospital each written destination is. It holds for past imports too."""
    require(actor, EMS)
    for place in Destination.objects.filter(pk__in=matches).select_related("hospital"):
        if place.hospital != (hospital := matches[place.pk]):
            before, after = ({"hospital": each and each.name} for each in (place.hospital, hospital))
            record(actor, "destination.matched", (place.name or place.code)[:100], before=before, after=after)
            place.hospital = hospital
            place.save()


@transaction.atomic
def confirm(*, actor: User | None, batch: Batch) -> None:
    batch = _lock(actor, batch, State.PREVIEW)
    _update(batch, state=State.IMPORTED, imported_at=timezone.now())
    _settle(batch)
    _delete_upload(batch)
    record(actor, "offloads.imported", str(batch), after={"files": batch.title, "records": batch.offloads.count()})


@transaction.atomic
def undo(*, actor: User | None, batch: Batch) -> None:
    """Whatever it replaced stands again."""
    batch = _lock(actor, batch, State.IMPORTED)
    _update(batch, state=State.UNDONE)
    _settle(batch)
    record(actor, "offloads.undone", str(batch), before={"files": batch.title})


@transaction.atomic
def discard(*, actor: User | None, batch: Batch) -> None:
    _end(_lock(actor, batch, *Batch.UNFINISHED), State.DISCARDED)


@shared_task
def read(pk: int) -> None:
    if Batch.objects.filter(_unattended(), pk=pk).update(heard_at=timezone.now(), tries=F("tries") + 1):
        batch = Batch.objects.get(pk=pk)
        if batch.tries > MOST_TRIES:
            _end(batch, State.REFUSED, notes=["The server stopped each time it read this. Try it in smaller parts."])
        else:
            _read(batch, _uploaded(batch))


@whether
def _any_unfinished() -> QuerySet[Batch]:
    return Batch.objects.filter(state__in=Batch.UNFINISHED)


def tidy() -> None:
    """Start again what a crash cut short, and delete what nobody came back to."""
    if not _any_unfinished():
        return
    for batch in Batch.objects.filter(state__in=Batch.UNFINISHED, began_at__lt=timezone.now() - KEPT_FOR):
        discard(actor=None, batch=batch)
    for pk in Batch.objects.filter(_unattended()).values_list("pk", flat=True):
        nudge(read, ORDINARY, pk=pk)


def stage(batch: Batch, records: Iterable[Record], stored: Callable[[int], object] = bool) -> None:
    """In small transactions, so that no nurse waits. `stored` is told how many there are so far."""
    count = 0
    for rows in staging.rows_for(batch, records):
        with transaction.atomic():
            if not _while_reading(batch, heard_at=timezone.now()):
                return
            staging.insert(rows)
        stored(count := count + len(rows))


def _read(batch: Batch, files: Files, watcher: Progress = lambda share: None) -> None:
    told_at = time.monotonic()

    def progress(share: float) -> None:
        nonlocal told_at
        watcher(share)
        if time.monotonic() - told_at > 0.7:
            told_at = time.monotonic()
            _while_reading(batch, percent=int(share * 100), heard_at=timezone.now())

    try:
        fingerprint = digest(*sorted(_digest(path) for path, _ in files))
        if earlier := Batch.objects.filter(digest=fingerprint, state=State.IMPORTED).first():
            _end(batch, State.REFUSED, notes=[f"This is already in, as import {earlier.pk}. Nothing was changed."])
            return
        choices = [*(Choice(*each) for each in batch.choices), *remembered_choices()]
        with Reading(current_county().time_zone, batch.columns, can_ask=bool(batch.by), earlier=choices) as reading:
            kept = reading.read(files, lambda share: progress(share * READING_SHARE)).ledger.used
            stage(batch, reading, lambda count: progress(READING_SHARE + (1 - READING_SHARE) * count / kept))
    except ColumnsNeeded as error:
        asked = {"headers": error.headers, "layouts": [asdict(error.layout)], "notes": error.messages}
        _while_reading(batch, state=State.NEEDS_COLUMNS, **asked)
    except FileError as error:
        _end(batch, State.REFUSED, notes=error.messages)
    else:
        _offer_preview(batch, reading, fingerprint)


def _offer_preview(batch: Batch, reading: Reading, fingerprint: str) -> None:
    if not reading.layouts:  # a table is kept until the import is settled, since its columns may yet be changed
        _delete_upload(batch)
    # A national extract is a report with its destination removed, and is no correction of one that has it.
    named = Offload.objects.filter(current=True, key=OuterRef("key"), seconds=OuterRef("seconds"))
    copies, _ = batch.offloads.filter(Exists(named.exclude(destination__key="")), destination__key="").delete()
    reading.ledger.leave_out(NO_CORRECTION, rows=copies)
    _while_reading(
        batch,
        state=State.PREVIEW,
        percent=100,
        digest=fingerprint,
        notes=reading.notes + ([LOOKALIKES.format(count)] if (count := lookalikes(batch)) else []),
        layouts=[asdict(each) for each in reading.layouts],
        account={"rows": reading.ledger.rows, "left_out": reading.ledger.listed(), "flaws": reading.flaws.examples},
    )


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""  # reading it names the cause


def _settle(batch: Batch) -> None:
    rows = Offload.objects.filter(key__in=batch.offloads.values("key"))
    in_force = Offload.objects.filter(batch__state=State.IMPORTED, key=OuterRef("key"))
    later = in_force.filter(batch__imported_at__gt=OuterRef("batch__imported_at"))
    rows.filter(current=True).update(current=False)
    rows.filter(~Exists(later), batch__state=State.IMPORTED).update(current=True)


def _lock(actor: User | None, batch: Batch, *states: str) -> Batch:
    if actor:
        require(actor, EMS)
    # The first ever stands for all, since two imports may hold the same report.
    Batch.objects.select_for_update(no_key=True).order_by("pk").first()
    batch = Batch.objects.select_for_update(no_key=True).get(pk=batch.pk)
    if batch.state not in states:
        raise Conflict(f"That cannot be done now. {batch}: {batch.get_state_display().lower()}.")
    return batch


def _unattended() -> Q:
    return Q(state=State.READING) & (Q(heard_at=None) | Q(heard_at__lt=timezone.now() - PATIENCE))


def _uploaded(batch: Batch) -> Files:
    return [(batch.folder / str(n), name) for n, name in enumerate(batch.names)]


def _queue(batch: Batch, **changes: object) -> None:
    _update(batch, heard_at=None, **changes)
    nudge(read, ORDINARY, pk=batch.pk)


def _end(batch: Batch, state: str, **changes: object) -> None:
    _delete_upload(batch)
    _update(batch, state=state, headers=[], layouts=[], choices=[], **changes)
    batch.offloads.all().delete()


def _delete_upload(batch: Batch) -> None:
    shutil.rmtree(batch.folder, ignore_errors=True)


def _while_reading(batch: Batch, **changes: object) -> bool:
    """False once it has been discarded."""
    return _update(batch, Q(state=State.READING), **changes)


def _update(batch: Batch, *only: Q, **changes: object) -> bool:
    changed = Batch.objects.filter(*only, pk=batch.pk).update(**changes)
    announce("imports", EMS_SCREENS)
    return bool(changed)
