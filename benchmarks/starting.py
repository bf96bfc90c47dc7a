"""A command that needs no database, beside the same command started with all of Django's apps."""

import subprocess
import sys
from functools import partial

from benchmarks.figures import compare, side_by_side
from benchmarks.rig import EDSTATUS, ROOT, Rig
from edstatus.county.loader import KERN

DJANGO = [sys.executable, "-m", "django"]


def run(rig: Rig) -> None:
    start = partial(subprocess.run, cwd=ROOT, check=True, capture_output=True)
    ways = (partial(start, [*program, "check_county", str(KERN)]) for program in (EDSTATUS, DJANGO))
    compare("Starting `edstatus check_county`", *side_by_side(rig.size(3, 1), *ways, warm_up=1), 0.33)
