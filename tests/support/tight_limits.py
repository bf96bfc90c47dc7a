"""Settings for a real portal whose limits a test can reach."""

from edstatus.settings import *  # noqa: F403

REQUESTS_A_MINUTE = 20
STREAMS_EACH = 3
