"""The web process.

Django runs as WSGI in a fixed pool of threads, which bounds database connections even when every screen
reconnects at once. Only the event stream is asynchronous.
"""

import os

from a2wsgi import WSGIMiddleware
from django.conf import settings
from django.core.wsgi import get_wsgi_application

from edstatus.web.charsets import with_text_charsets

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "edstatus.settings")
_django = WSGIMiddleware(with_text_charsets(get_wsgi_application()), workers=settings.WEB_THREADS)  # type: ignore[arg-type]

from edstatus.live.streaming import Streaming  # noqa: E402
from edstatus.running.background import background_work  # noqa: E402

application = Streaming(_django, alongside=background_work)
