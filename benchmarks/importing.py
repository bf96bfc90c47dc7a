"""20,000 NEMSIS records: against the floor, and then in a worker while crews ask where to go."""

import subprocess
import time
from functools import partial
from pathlib import Path
from statistics import median

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile

from benchmarks import answers, epcr
from benchmarks.figures import aside, compare, figure, timed
from benchmarks.rig import EDSTATUS, ROOT, Rig, status
from destinations.offload.models import Batch
from destinations.offload.services import imports
from edstatus.accounts.models import User
from tests.support.waiting import eventually

ROUNDS = 2


def run(rig: Rig) -> None:
    path, records = Path(settings.DATA_DIR, "records.xml"), rig.size(20_000, 4000)
    few, many = (_memory_of_command(epcr.write(path, each)) for each in (records // 10, records))
    times, floors = [], []
    for _ in range(ROUNDS):
        epcr.write(path, records)
        floors.append(timed(partial(epcr.walk, path)))
        times.append(timed(partial(_import, path, records)))
    aside(f"Each file is {path.stat().st_size >> 20} MB.")
    compare(f"Importing {records:,} NEMSIS records", median(times), median(floors), 2)
    figure(f"The import command's memory, for {records // 10:,} and {records:,} records", f"{few} and {many} MB")

    admin = User.objects.get(username="admin")
    with epcr.write(path, records).open("rb") as file:
        batch = imports.upload(actor=admin, files=[UploadedFile(file, path.name, size=path.stat().st_size)])
    reading = Batch.objects.filter(pk=batch.pk, state=Batch.State.READING)
    eventually(reading.filter(tries=1).exists)
    answers.destinations(rig, ", during an import", rounds=rig.size(100, 5))
    if not reading.exists():
        raise RuntimeError("The import ended before the destinations did")
    eventually(lambda: not reading.exists(), 180)
    path.unlink()


def _import(path: Path, records: int) -> None:
    batch = imports.read_here([(path, path.name)], {})
    imports.confirm(actor=None, batch=batch)
    if batch.offloads.filter(current=True).count() != records:
        raise RuntimeError("Some records were not imported")


def _memory_of_command(path: Path) -> int:
    """The most that it held, in MB."""
    command, most = [*EDSTATUS, "import_offloads", "--yes", str(path)], 0
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            most = status(process.pid, "VmHWM") or most
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return most // 1024
