"""The real settings, with one more route: the floor."""

from edstatus.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.urls"
