"""Setting up e-mail and the outside monitor. Each is tried first, and kept only if it works."""

from typing import Any
from urllib.parse import urlsplit

import requests
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage
from django.db import transaction

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict
from edstatus.health.models import Monitor
from notifications.channels import email
from notifications.channels.base import PassingFailure, PermanentFailure
from notifications.models import MailServer

SHOWN = ("host", "port", "security", "login", "sender")


def try_mail(*, actor: User, to: str, server: MailServer | None = None) -> None:
    """With no server, it goes by the environment's."""
    require(actor, ADMINS)
    try:
        email.post(EmailMessage("A test from ED status", "The portal can send e-mail.", to=[to]), server)
    except (PassingFailure, PermanentFailure) as failure:
        raise ValidationError(f"The test could not be sent. {failure}") from None


def set_up_mail(*, actor: User, to: str, **values: Any) -> MailServer:
    """A blank password keeps the old one, unless it would go to another server or with less protection."""
    require(actor, ADMINS)
    if settings.PAGE_BY_EMAIL:
        raise Conflict("E-mail is set by the server's EMAIL_URL, which wins.")
    old, server = MailServer.objects.first(), MailServer(pk=1, **values)
    if server.login and not server.password:
        if not (old and (old.host, old.port, old.security) == (server.host, server.port, server.security)):
            raise ValidationError({"mail_password": "Enter the password for this login."})
        server.password = old.password
    try_mail(actor=actor, to=to, server=server)
    with transaction.atomic():
        server.save()
        before, after = ({name: getattr(each, name) for name in SHOWN} if each else None for each in (old, server))
        record(actor, "mail.set", "E-mail", before=before, after=after)
    return server


def set_up_monitor(*, actor: User, url: str) -> None:
    """The address is a secret, since whoever has it can say that all is well. Only its host is put on record."""
    require(actor, ADMINS)
    if settings.HEARTBEAT_URL:
        raise Conflict("The monitor is set by the server's HEARTBEAT_URL, which wins.")
    try:
        with requests.get(url, timeout=10, stream=True) as answer:
            fault = "" if answer.ok else f"It answered HTTP {answer.status_code}."
    except requests.RequestException:
        fault = "It did not answer."
    if fault:
        raise ValidationError({"url": f"{fault} Check the address."})
    with transaction.atomic():
        Monitor.objects.update_or_create(pk=1, defaults={"url": url})
        record(actor, "monitor.set", "Outside monitor", after={"host": urlsplit(url).hostname})
