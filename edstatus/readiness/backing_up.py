"""Backups on a schedule. Its due time is a row, so a restart misses none and two processes make one."""

import re
import secrets
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, require
from edstatus.accounts.selectors import with_role
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.inbox.services import page
from edstatus.readiness.models import Backup, BackupSchedule
from edstatus.running import backups

TRY_AGAIN_AFTER, GRACE = timedelta(minutes=30), timedelta(hours=1)
STAMP = "%Y%m%d-%H%M%S"
OURS = re.compile(r"edstatus-(\d{8}-\d{6})-[0-9a-f]{4}\.zip(\.draft)?")


@transaction.atomic
def schedule(*, actor: User, folder: str, every_hours: int, keep_days: int) -> BackupSchedule:
    require(actor, ADMINS)
    values = {"folder": str(_usable(folder)), "every_hours": every_hours, "keep_days": keep_days}
    before = BackupSchedule.objects.values(*values).first()
    record(actor, "backups.scheduled", "Backups", before=before, after=values)
    return BackupSchedule.objects.update_or_create(pk=1, defaults=values | {"due_at": timezone.now()})[0]


def back_up_now(*, actor: User) -> Backup:
    require(actor, ADMINS)
    if (plan := BackupSchedule.objects.first()) is None:
        raise Conflict("Choose a folder first.")
    backup = _make(plan)
    record(actor, "backups.made", "Backups", after={"file": backup.path, "fault": backup.fault})
    return backup


def sweep() -> None:
    if (plan := BackupSchedule.objects.first()) is None:
        return
    now = timezone.now()
    if BackupSchedule.objects.filter(due_at__lte=now).update(due_at=now + TRY_AGAIN_AFTER):
        _make(plan)
    if fault := lateness(plan):
        # Once a day for as long as it lasts.
        key = f"backup-late:{now:%F}"
        page(with_role(ADMINS), "backup", fault, key=key, link=reverse("backups"), insist=True)


def last_good() -> Backup | None:
    """That is still where it was put."""
    good = Backup.objects.filter(fault="").order_by("-at")
    return next((each for each in good if _is_there(Path(each.path))), None)


def lateness(plan: BackupSchedule) -> str:
    last = last_good()
    if timezone.now() < (last.at + plan.every if last else plan.began_at) + GRACE:
        return ""
    failed = Backup.objects.exclude(fault="").filter(at__gt=last.at if last else plan.began_at).order_by("at").last()
    age = (
        f"The last good one is {(timezone.now() - last.at) // timedelta(hours=1)} hours old."
        if last
        else "There is none."
    )
    return f"The backup is late. {age} {failed.fault if failed else ''}".strip()


def _usable(folder: str) -> Path:
    path = Path(folder)
    if not path.is_absolute():
        raise ValidationError({"folder": "Give the whole path, from the top of the disk."})
    if path.resolve().is_relative_to(settings.ASSET_DIR / "static"):
        raise ValidationError({"folder": "Anyone can download what is in this folder. Choose another."})
    try:
        path.mkdir(mode=0o700, exist_ok=True)
        TemporaryFile(dir=path).close()
    except OSError as error:
        raise ValidationError({"folder": f"The portal cannot write there: {error.strerror}."}) from None
    return path


def _make(plan: BackupSchedule) -> Backup:
    """The folder is not made again if it has gone: a share that is not mounted must not fill the server's disk."""
    now = timezone.now()
    path = Path(plan.folder) / f"edstatus-{now.astimezone(UTC):{STAMP}}-{secrets.token_hex(2)}.zip"
    backup = Backup(at=now, path=str(path))
    try:
        backup.rows, backup.size = backups.write(path), path.stat().st_size
    except OSError as error:
        backup.fault = f"The folder cannot be written: {error.strerror}."
    except backups.BackupError as error:
        backup.fault = f"The file did not read back: {error}."
    backup.save()
    if not backup.fault:
        BackupSchedule.objects.filter(folder=plan.folder).update(due_at=now + plan.every)
        _drop_older(path.parent, now - timedelta(days=plan.keep_days))
    return backup


def _drop_older(folder: Path, than: datetime) -> None:
    """Only after a good one, and only files that are named as the schedule names them."""
    for path in folder.iterdir():
        if (ours := OURS.fullmatch(path.name)) and ours[1] < f"{than.astimezone(UTC):{STAMP}}":
            path.unlink(missing_ok=True)
    Backup.objects.filter(at__lt=than).delete()


def _is_there(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
