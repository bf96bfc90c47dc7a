import re
import smtplib
from contextlib import suppress
from dataclasses import replace

from django.core.mail import EmailMessage

from notifications import mail
from notifications.channels import base
from notifications.channels.base import Envelope, PassingFailure, PermanentFailure
from notifications.models import MailServer

# The server wants a login or TLS (RFC 4954, RFC 3207). That is the portal's setting at fault, and not the address.
LOGIN_WANTED = (530, 534, 535, 538)


def send(envelope: Envelope) -> str:
    # The subject is pager text: one line, so that a user's text cannot start a header, and enough for a mail-to-pager
    # gateway that drops the body.
    subject = replace(envelope, ending="").pager_text
    subject = subject.replace("=?", "= ?")  # or a mail reader would decode it as an RFC 2047 word
    body = "\n\n".join(filter(None, [envelope.text, envelope.ending, envelope.link])).strip()
    headers = {"Auto-Submitted": "auto-generated"} | ({"Importance": "high"} if envelope.urgent else {})
    return post(EmailMessage(subject, body, to=[envelope.address], headers=headers), mail.saved_server())


def post(message: EmailMessage, saved: MailServer | None) -> str:
    server = message.connection = mail.backend(saved)
    message.from_email = saved.sender if saved else message.from_email
    try:
        server.open()
        if smtp := getattr(server, "connection", None):
            smtp.sock.settimeout(base.ANSWER_SECONDS)
        message.send()
    except smtplib.SMTPRecipientsRefused as error:
        raise _failure(*next(iter(error.recipients.values()))) from None
    except smtplib.SMTPDataError as error:
        raise _failure(error.smtp_code, error.smtp_error) from None
    except OSError as error:
        raise PassingFailure(f"The mail server could not be used: {error}") from None
    finally:
        with suppress(OSError):  # how it says goodbye changes nothing
            server.close()
    return "The mail server accepted it"


def _failure(code: int, reply: bytes | str) -> Exception:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    our_own = code in LOGIN_WANTED or re.search(r"\brelay(ing)?\b(?! recipient)|authenticat", text, re.IGNORECASE)
    return (PermanentFailure if code >= 500 and not our_own else PassingFailure)(
        f"The mail server answered {code} {text}"
    )
