"""A secret waits in the outbox under the server's own key, so that the database alone does not give it away."""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from notifications.channels.base import PermanentFailure


def seal(secret: str) -> str:
    return _fernet().encrypt(secret.encode()).decode() if secret else ""


def unseal(sealed: str) -> str:
    try:
        return _fernet().decrypt(sealed).decode() if sealed else ""
    except InvalidToken:
        raise PermanentFailure("Its link cannot be read, since the server's secret key has changed") from None


def _fernet() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("outbox", "secrets", algorithm="sha256").digest()))
