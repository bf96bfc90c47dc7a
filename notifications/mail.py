"""Which mail server is used: the environment's if it names one, or else the one that was set up in the portal."""

from typing import cast

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.backends.smtp import EmailBackend
from django.db import connection

from notifications.models import MailServer

NOT_SET_UP = "E-mail is not set up. An administrator can do that under Manage."


def is_on() -> bool:
    return bool(settings.PAGE_BY_EMAIL) or MailServer.objects.exists()


def saved_server() -> MailServer | None:
    if settings.PAGE_BY_EMAIL:
        return None
    server = MailServer.objects.first()
    if connection.vendor == "postgresql" and not connection.in_atomic_block:
        connection.close()  # back to the pool, since the mail server may keep its sender waiting
    return server


def backend(server: MailServer | None) -> BaseEmailBackend:
    """With no server, the environment's."""
    if server is None:
        return cast(BaseEmailBackend, get_connection())
    return EmailBackend(
        host=server.host,
        port=server.port,
        username=server.login,
        password=server.password,
        use_tls=server.security == MailServer.Security.STARTTLS,
        use_ssl=server.security == MailServer.Security.TLS,
    )
