"""Each figure beside its floor, on a private PostgreSQL and Redis. docs/benchmarks.md gives the method."""

import argparse
import gc
import os
import secrets
import signal
import sys
import tempfile
from functools import partial
from importlib import import_module

import django
import pytest

from benchmarks.figures import HEADING, aside, say, timed, write_to_doc
from edstatus.cli import GC_THRESHOLD
from tests.support.programs import Postgres, Redis

# In this order, since the last two make the county larger.
PARTS = (
    "screens",
    "pages",
    "real_browsers",
    "busy",
    "restart",
    "answers",
    "pagers",
    "importing",
    "workers",
    "idle",
    "starting",
    "ageing",
    "large_county",
)
LONGEST_SECONDS = 20 * 60


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)} (default: all)")
    way = parser.add_mutually_exclusive_group()
    way.add_argument("--short", action="store_true", help="a tenth of the load or so, to see that it runs")
    way.add_argument("--write", action="store_true", help="put the figures into docs/benchmarks.md")
    options = parser.parse_args()
    chosen = options.parts or PARTS
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    for stop in (signal.SIGALRM, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit("The benchmarks were cut short."))
    gc.set_threshold(GC_THRESHOLD)
    signal.alarm(LONGEST_SECONDS)
    with Postgres() as postgres, Redis() as redis, tempfile.TemporaryDirectory(prefix="edstatus-bench-") as data:
        for name in [name for name in os.environ if name.startswith(("EDSTATUS_", "EMAIL_", "OSRM_", "HEARTBEAT_"))]:
            del os.environ[name]
        os.environ.update(
            DATABASE_URL=postgres.url,
            REDIS_URL=redis.url,
            EDSTATUS_DATA=data,
            SECRET_KEY=secrets.token_urlsafe(50),
            DJANGO_SETTINGS_MODULE="edstatus.settings",
        )
        django.setup()
        from benchmarks.rig import prepared

        with prepared(short=options.short) as rig:
            say(HEADING)
            took = {
                each: timed(partial(import_module(f"benchmarks.{each}").run, rig)) for each in PARTS if each in chosen
            }
    say("")
    aside(f"Seconds for each part: {', '.join(f'{part} {seconds:.0f}' for part, seconds in took.items())}.")
    if options.write:
        write_to_doc()


if __name__ == "__main__":
    try:
        main()
    except pytest.skip.Exception as missing:
        sys.exit(f"The benchmarks need a program that is missing: {missing}.")
