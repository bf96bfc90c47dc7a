"""The one place where a typed password is checked, so that every wrong one counts towards a lock."""

from axes.utils import reset as unlock
from django.conf import settings
from django.contrib.auth import authenticate
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from edstatus.accounts.models import User


def verify(request: HttpRequest, username: str, password: str) -> User:
    # Axes stores the fields of a failed request. A bare one keeps a hospital's counts out of its table.
    bare = HttpRequest()
    bare.META = {"REMOTE_ADDR": request.META.get("REMOTE_ADDR"), "PATH_INFO": request.path}
    username = User.normalize_username(username)[:150]
    user = authenticate(bare, username=username, password=password)
    if isinstance(user, User):
        unlock(ip=bare.META["REMOTE_ADDR"], username=username)
        user.note_use()
        return user
    if getattr(bare, "axes_locked_out", False):
        minutes = settings.AXES_COOLOFF_TIME.seconds // 60
        raise ValidationError(
            f"Too many wrong passwords. This name is locked here for {minutes} minutes. "
            'A colleague can still use theirs, and you can use "Forgotten your password?" on the sign-in page.'
        )
    raise ValidationError("The user name or password is wrong, or the account is blocked.")


def confirm(request: HttpRequest, user: User, password: str) -> None:
    """That whoever is at a signed-in browser is its user."""
    try:
        verify(request, user.username, password)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
