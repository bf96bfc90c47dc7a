"""The one-machine process, on SQLite and with no Redis, while nobody uses it: its processor time, beside the clock."""

import tempfile
import time
from pathlib import Path

from benchmarks.figures import compare, note
from benchmarks.rig import EDSTATUS, Rig, Server

SETTLE_SECONDS, SECONDS = 15, 60


def run(rig: Rig) -> None:
    alone = ("env", "DATABASE_URL=", "REDIS_URL=", *EDSTATUS)
    with tempfile.TemporaryDirectory() as data, Server(*alone, "demo", "--still", "--data", data) as portal:
        time.sleep(SETTLE_SECONDS)
        before = _processor_seconds(portal.process.pid)
        time.sleep(SECONDS)
        used = _processor_seconds(portal.process.pid) - before
    compare("Processor time in an idle minute", used, SECONDS, 0.01)
    note(f"Idle, the one-machine process used {used / SECONDS:.2%} of a core.")


def _processor_seconds(pid: int) -> float:
    """From Linux, in nanoseconds for each thread. None ends while the portal is idle."""
    return sum(int(each.read_text().split()[0]) for each in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
