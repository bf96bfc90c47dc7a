"""20,000 NEMSIS records: against the floor, and then in a worker while crews ask where to go."""

import subprocess
import time
from functools import partial
from pathlib import Path
from statistics import median

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile

from benchmarks import answers, epcr
from benchmarks.figures import compare, note, spoken, timed
from benchmarks.rig import EDSTATUS, ROOT, Rig, status
from destinations.offload.models import Batch
from destinations.offload.services import imports
from edstatus.accounts.models import User
from tests.support.waiting import eventually

RECORDS, ROUNDS = 20_000, 3


def run(rig: Rig) -> None:
    path = Path(settings.DATA_DIR, "records.xml")
    (_, memory_for_few), (whole, memory) = (_command(epcr.write(path, each)) for each in (RECORDS // 10, RECORDS))
    note(
        f"`edstatus import_offloads` took {spoken(whole)} with its start-up and preview, and peaked at {memory} MB, "
        f"against {memory_for_few} MB for {RECORDS // 10:,} records."
    )
    times, floors = [], []
    for _ in range(ROUNDS):
        epcr.write(path, RECORDS)
        floors.append(timed(partial(epcr.walk, path)))
        times.append(timed(partial(_import, path)))
    compare(f"Importing {RECORDS:,} NEMSIS records ({path.stat().st_size >> 20} MB)", median(times), median(floors), 2)

    admin = User.objects.get(username="admin")
    with epcr.write(path, RECORDS).open("rb") as file:
        batch = imports.upload(actor=admin, files=[UploadedFile(file, path.name, size=path.stat().st_size)])
    reading = Batch.objects.filter(pk=batch.pk, state=Batch.State.READING)
    eventually(reading.filter(tries=1).exists)
    answers.destinations(rig, " during an import", rounds=100)
    if not reading.exists():
        raise RuntimeError("The import ended before the destinations did")
    eventually(lambda: not reading.exists(), 180)
    path.unlink()


def _import(path: Path) -> None:
    batch = imports.read_here([(path, path.name)], {})
    imports.confirm(actor=None, batch=batch)
    if batch.offloads.filter(current=True).count() != RECORDS:
        raise RuntimeError("Some records were not imported")


def _command(path: Path) -> tuple[float, int]:
    """From its start to its end, and the most memory that it held, in MB."""
    command, started, most = [*EDSTATUS, "import_offloads", "--yes", str(path)], time.perf_counter(), 0
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            most = status(process.pid, "VmHWM") or most
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, most // 1024
