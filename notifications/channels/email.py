import smtplib
from textwrap import shorten

from django.conf import settings
from django.core.mail import EmailMessage

from notifications.channels.base import PassingFailure, PermanentFailure
from notifications.models import Message


def send(address: str, message: Message) -> None:
    # `shorten` also folds line breaks, so that a user's text cannot start a header.
    subject = settings.EMAIL_SUBJECT_PREFIX + shorten(message.text, 120, placeholder="...")
    link = f"\n\n{settings.PUBLIC_URL}{message.link}" if settings.PUBLIC_URL and message.link else ""
    headers = {"Auto-Submitted": "auto-generated"} | ({"Importance": "high"} if message.urgent else {})
    try:
        EmailMessage(subject, message.text + link, to=[address], headers=headers).send()
    except smtplib.SMTPRecipientsRefused as error:
        raise _failure(*next(iter(error.recipients.values()))) from error
    except smtplib.SMTPDataError as error:
        raise _failure(error.smtp_code, error.smtp_error) from error
    except OSError as error:
        # This takes in a refused login or sender: the page should still go once the setting is mended.
        raise PassingFailure(f"The mail server could not be used: {error}") from error


def _failure(code: int, reply: bytes | str) -> Exception:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return (PermanentFailure if code >= 500 else PassingFailure)(f"The mail server answered {code} {text}")
