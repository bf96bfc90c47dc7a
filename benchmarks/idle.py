"""The one-machine process, on SQLite and with no Redis, while nobody uses it: its processor time, beside the clock."""

import tempfile
import time

from benchmarks.figures import compare
from benchmarks.rig import EDSTATUS, Rig, Server, processor_seconds

SETTLE_SECONDS = 8


def run(rig: Rig) -> None:
    alone, seconds = ("env", "DATABASE_URL=", "REDIS_URL=", *EDSTATUS), rig.size(30, 5)
    with tempfile.TemporaryDirectory() as data, Server(*alone, "demo", "--still", "--data", data) as portal:
        time.sleep(SETTLE_SECONDS)
        before = processor_seconds(portal.process.pid)
        time.sleep(seconds)
        used = processor_seconds(portal.process.pid) - before
    compare("Processor time while idle, against the clock", used, seconds, 0.01)
