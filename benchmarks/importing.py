"""20,000 NEMSIS records: by the command, against the floor; and by a worker, while crews ask where to go."""

import subprocess
import sys
import time
from pathlib import Path

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile

from benchmarks import answers, epcr
from benchmarks.figures import compare, note
from benchmarks.rig import EDSTATUS, ROOT, Rig, status
from destinations.offload.models import Batch, Offload
from destinations.offload.services import imports
from edstatus.accounts.models import User
from tests.support.waiting import eventually

RECORDS = 20_000


def run(rig: Rig) -> None:
    path = Path(settings.DATA_DIR, "records.xml")
    _, memory_for_few = _import(path, RECORDS // 10)
    seconds, memory = _import(path, RECORDS)
    floor, _ = _process(sys.executable, "-m", "benchmarks.epcr", str(path))
    compare(f"Importing {RECORDS:,} NEMSIS records ({path.stat().st_size >> 20} MB)", seconds, floor, 2)
    note(f"The import held at most {memory} MB, against {memory_for_few} MB for {RECORDS // 10:,} records.")

    admin = User.objects.get(username="admin")
    with epcr.write(path, RECORDS).open("rb") as file:
        batch = imports.upload(actor=admin, files=[UploadedFile(file, path.name, size=path.stat().st_size)])
    reading = Batch.objects.filter(pk=batch.pk, state=Batch.State.READING)
    eventually(reading.filter(tries=1).exists)
    answers.destinations(rig, " during an import", rounds=150)
    if not reading.exists():
        raise RuntimeError("The import ended before the destinations did")
    eventually(lambda: not reading.exists(), 180)
    path.unlink()


def _import(path: Path, records: int) -> tuple[float, int]:
    in_force = Offload.objects.filter(current=True)
    before = in_force.count()
    cost = _process(*EDSTATUS, "import_offloads", "--yes", str(epcr.write(path, records)))
    if in_force.count() != before + records:
        raise RuntimeError("Some records were not imported")
    return cost


def _process(*command: str) -> tuple[float, int]:
    """From its start to its end, and the most memory that it held, in MB."""
    started, most = time.perf_counter(), 0
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            most = status(process.pid, "VmHWM") or most
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, most // 1024
