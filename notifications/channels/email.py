import smtplib

from django.core.mail import EmailMessage

from notifications.channels.base import Envelope, PassingFailure, PermanentFailure


def send(envelope: Envelope) -> str:
    # The subject is pager text: one line, so that a user's text cannot start a header, and enough for a mail-to-pager
    # gateway that drops the body.
    subject = envelope.pager_text.replace("=?", "= ?")  # or a mail reader would decode it as an RFC 2047 word
    body = f"{envelope.text}\n\n{envelope.link}".strip()
    headers = {"Auto-Submitted": "auto-generated"} | ({"Importance": "high"} if envelope.urgent else {})
    try:
        EmailMessage(subject, body, to=[envelope.address], headers=headers).send()
    except smtplib.SMTPRecipientsRefused as error:
        raise _failure(*next(iter(error.recipients.values()))) from None
    except smtplib.SMTPDataError as error:
        raise _failure(error.smtp_code, error.smtp_error) from None
    except OSError as error:
        raise PassingFailure(f"The mail server could not be used: {error}") from None
    return "The mail server accepted it"


def _failure(code: int, reply: bytes | str) -> Exception:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return (PermanentFailure if code >= 500 else PassingFailure)(f"The mail server answered {code} {text}")
