"""Settings for a real portal in which nothing falls due, so that its pages stay as they were made."""

from edstatus.settings import *  # noqa: F403
from edstatus.settings import ALLOWED_HOSTS

ALLOWED_HOSTS = [*ALLOWED_HOSTS, "testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
SWEEPS = []
PAGE_BY_EMAIL, EMAIL_BACKEND = True, "django.core.mail.backends.dummy.EmailBackend"
