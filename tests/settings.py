"""The real settings, on a scratch folder. DATABASE_URL and REDIS_URL choose the services, as they do in use."""

import atexit
import gc
import os
import shutil
import tempfile
from uuid import uuid4

from edstatus.cli import GC_THRESHOLD

gc.set_threshold(GC_THRESHOLD)
_scratch = tempfile.mkdtemp(prefix="edstatus-tests-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
os.environ.update(EDSTATUS_DATA=_scratch, SECRET_KEY="tests", EDSTATUS_REDIS_PREFIX=f"edstatus-tests:{uuid4().hex}:")
for _name in ("EDSTATUS_DEMO", "EDSTATUS_URL", "EMAIL_URL", "OSRM_URL", "HEARTBEAT_URL"):
    os.environ.pop(_name, None)

from edstatus.settings import *  # noqa: E402, F403
from edstatus.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
PAGE_BY_EMAIL = True
TWILIO_API_URL = VONAGE_API_URL = ""  # no test may reach the real ones
WHITENOISE_AUTOREFRESH = True  # or each test client would first list every static file
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, as in use: an in-memory database locks differently.
    DATABASES["default"]["TEST"] = {"NAME": f"{_scratch}/test.sqlite3"}
