"""The real settings, with two more routes: the floors."""

from edstatus.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.urls"
