"""One code path, two ways to run. docs/running.md lists the environment variables."""

from datetime import timedelta
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured

django_stubs_ext.monkeypatch()
env = environ.Env()

# Only `edstatus demo` sets this, to "living" or "still".
DEMO = env.str("EDSTATUS_DEMO", "")

_demo_folder = f"edstatus-demo-{env.str('EDSTATUS_DEMO_COUNTY', 'kern')}".removesuffix("-kern")
_default_data = platformdirs.user_data_dir(_demo_folder if DEMO else "edstatus", appauthor=False)
DATA_DIR = Path(env.str("EDSTATUS_DATA", "") or _default_data).expanduser().resolve()
SECRET_KEY_FILE = DATA_DIR / "secret-key"
SECRET_KEY = env.str("SECRET_KEY", "") or (SECRET_KEY_FILE.read_text() if SECRET_KEY_FILE.exists() else "")

# A wheel carries templates/ and static/ inside the package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
ASSET_DIR = _package if (_package / "templates").is_dir() else _package.parent

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "rest_framework",
    "notifications",
    "edstatus.core",
    "edstatus.accounts",
    "edstatus.audit",
    "edstatus.county",
    "edstatus.web",
    "edstatus.live",
    "edstatus.attention",
    "edstatus.inbox",
    "edstatus.hospitals",
    "edstatus.oncall",
    "edstatus.paging",
    "edstatus.health",
    "edstatus.feed",
    "edstatus.running",
    "edstatus.readiness",
    "destinations.transports",
    "destinations.medalerts",
    "destinations.offload",
    "destinations.records",
    "destinations.calls",
    "destinations.maps",
    "destinations.demo",
]
MIDDLEWARE = [
    "edstatus.web.middleware.health_check",
    "edstatus.web.middleware.no_nulls_in_queries",
    "django.middleware.security.SecurityMiddleware",
    "destinations.maps.middleware.SecurityPolicy",
    "edstatus.web.assets.compressed",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "edstatus.web.middleware.never_stored",
    "edstatus.web.middleware.late_answers_keep_the_sign_in",
    "edstatus.health.middleware.Sessions",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "edstatus.county.middleware.county_time",
    "edstatus.web.limits.Limits",
    "edstatus.accounts.middleware.SignInGate",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "destinations.transports.unrecorded.AnswerAnyway",
]
ROOT_URLCONF = "edstatus.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "edstatus.web.templatetags.portal",
                "edstatus.web.templatetags.components",
                "edstatus.paging.templatetags.paging",
                "django.templatetags.static",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "edstatus.web.navigation.page_context",
            ],
        },
    }
]
FORM_RENDERER = "edstatus.web.forms.Renderer"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
STATIC_URL = "/static/"
# Of django-leaflet, only Leaflet itself is used. As an app it would bring in widgets that need GDAL.
_leaflet = str(distribution("django-leaflet").locate_file("leaflet/static/leaflet"))
# Likewise, of django-unicorn only morphdom, which patches live regions.
_morphdom = str(distribution("django-unicorn").locate_file("django_unicorn/static/unicorn/js/morphdom/2.6.1"))
STATICFILES_DIRS = [ASSET_DIR / "static", ("leaflet", _leaflet), ("morphdom", _morphdom)]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

# Stored times are UTC. Each request runs in the county's zone, which the county file gives.
TIME_ZONE = "UTC"
USE_I18N = False

# The address

PUBLIC_URL = "" if DEMO else env.str("EDSTATUS_URL", "").rstrip("/")
_public = urlsplit(PUBLIC_URL)
if PUBLIC_URL and not (_public.scheme in ("http", "https") and _public.hostname and not _public.path):
    raise ImproperlyConfigured("EDSTATUS_URL should look like https://edstatus.example.org")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [_public.hostname])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _public.scheme == "https"
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if SECURE_SSL_REDIRECT else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
CSRF_FAILURE_VIEW = "edstatus.web.error_pages.stale_form"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# The database

WEB_THREADS = 16
_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / "edstatus.sqlite3")}
if env.str("DATABASE_URL", ""):
    _database = env.db_url()
if _database.get("ENGINE") == "django.db.backends.sqlite3":
    # The default, DEFERRED, fails a transaction that reads and then finds another writer at work.
    _options = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON"
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 20, "init_command": _options}
    _database["CONN_MAX_AGE"] = None
elif _database.get("ENGINE") == "django.db.backends.postgresql":
    _pool = {"min_size": 1, "max_size": WEB_THREADS + 4, "timeout": 10}
    # A connection that a firewall has forgotten is given up in 20 seconds. The system would wait for hours.
    _probes = {"keepalives_idle": 5, "keepalives_interval": 5, "keepalives_count": 3, "tcp_user_timeout": 20_000}
    _database["OPTIONS"] = {"pool": _pool, "connect_timeout": 5, **_probes, **_database.get("OPTIONS", {})}
    _database["CONN_HEALTH_CHECKS"] = True
else:
    raise ImproperlyConfigured("DATABASE_URL should look like postgres://user:password@host/name")
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Celery and live events

REDIS_URL = env.str("REDIS_URL", "")
if REDIS_URL and urlsplit(REDIS_URL).scheme not in ("redis", "rediss"):
    raise ImproperlyConfigured("REDIS_URL should look like redis://host:6379/0")
# Two installations on one Redis must never take each other's work.
REDIS_PREFIX = env.str("EDSTATUS_REDIS_PREFIX", f"edstatus:{_database['NAME']}:")
SWEEPS = [
    "edstatus.hospitals.tasks.sweep",
    "edstatus.oncall.tasks.sweep",
    "destinations.transports.tasks.sweep",
    "destinations.medalerts.tasks.sweep",
    "destinations.offload.tasks.sweep",
    "notifications.tasks.sweep",
    "edstatus.health.tasks.sweep",
    "edstatus.readiness.tasks.sweep",
    "edstatus.core.tasks.prune",
]
# Seconds between runs. Nobody waits on pruning or on a backup.
SCHEDULE = dict.fromkeys([*SWEEPS, "notifications.tasks.deliver"], 5)
SCHEDULE |= dict.fromkeys(["edstatus.core.tasks.prune", "edstatus.readiness.tasks.sweep"], 60)
if DEMO == "living":
    SCHEDULE["destinations.demo.tasks.simulate"] = 10

# Called every minute, but only while all is well.
HEARTBEAT_URL = env.str("HEARTBEAT_URL", "")
if HEARTBEAT_URL and urlsplit(HEARTBEAT_URL).scheme not in ("http", "https"):
    raise ImproperlyConfigured("HEARTBEAT_URL should be an http:// or https:// address")

# Travel times by road

OSRM_URL = env.str("OSRM_URL", "").rstrip("/")
if OSRM_URL and urlsplit(OSRM_URL).scheme not in ("http", "https"):
    raise ImproperlyConfigured("OSRM_URL should look like http://host:5000")

# Texts and calls

# The demo starts a stand-in for Twilio, unless it is given an address.
TWILIO_API_URL = (env.str("TWILIO_API_URL", "") or ("" if DEMO else "https://api.twilio.com")).rstrip("/")
VONAGE_API_URL = (env.str("VONAGE_API_URL", "") or "https://rest.nexmo.com").rstrip("/")
for _name, _address in (("TWILIO_API_URL", TWILIO_API_URL), ("VONAGE_API_URL", VONAGE_API_URL)):
    if _address and urlsplit(_address).scheme not in ("http", "https"):
        raise ImproperlyConfigured(f"{_name} should be an http:// or https:// address")
# Where Twilio sends receipts and replies. The demo sets its own once it has a port.
CALLBACK_URL = env.str("EDSTATUS_DEMO_URL", "") if DEMO else PUBLIC_URL

# Sign-in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "edstatus.accounts.backends.SignedInBackend",
]
SESSION_ENGINE = "edstatus.accounts.backends"
PASSWORD_HASHERS = ["edstatus.accounts.hashers.Hasher"]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator"},
]
LOGIN_URL = "sign-in"
SESSION_COOKIE_AGE = 14 * 60 * 60
WALL_SESSION_AGE = 400 * 24 * 60 * 60  # the longest that browsers keep a cookie
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
# Axes' middleware would replace a half-filled form with its own page. The forms report a lock themselves.
SILENCED_SYSTEM_CHECKS = ["axes.W002"]

# Limits, each far above what an incident needs. docs/security.md states them.

DATA_UPLOAD_MAX_MEMORY_SIZE = 2 * 2**20
REQUESTS_A_MINUTE = 3000
SIGN_INS_A_MINUTE = 300
STREAMS_EACH = 500

# The API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "edstatus.accounts.authentication.BearerAuthentication",
        "edstatus.accounts.authentication.BrowserAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_THROTTLE_CLASSES": ["edstatus.web.limits.ApiRate"],
    "DEFAULT_SCHEMA_CLASS": "edstatus.web.api_schema.Schema",
    "EXCEPTION_HANDLER": "edstatus.web.api_errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "edstatus",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "PREPROCESSING_HOOKS": ["destinations.calls.api.hide_when_off"],
    "POSTPROCESSING_HOOKS": [],  # choices stay where they are used, and are not named
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
}

# E-mail

if env.str("EMAIL_URL", ""):
    globals().update(env.email_url())
elif DEMO:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
PAGE_BY_EMAIL = bool(env.str("EMAIL_URL", "") or DEMO)
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", "") or f"edstatus@{_public.hostname or 'localhost'}"
PAGE_PREFIX = "[DEMO] " if DEMO else ""
EMAIL_TIMEOUT = 10

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {
        "console": {"class": "logging.StreamHandler", "formatter": "plain"},
        "nowhere": {"class": "logging.NullHandler"},
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        # Axes logs the name that was tried, and people do type a password into that field.
        "axes": {"level": "ERROR"},
        # These name the URL that they failed to reach, and a gateway's URL holds its secrets.
        "apprise": {"handlers": ["nowhere"], "propagate": False},
        "urllib3": {"handlers": ["nowhere"], "propagate": False},
    },
}
