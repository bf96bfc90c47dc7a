"""How far a browser has got with signing in, and how long its sign-in lasts."""

import time

from django.conf import settings
from django.contrib.auth import login, logout
from django.http import HttpRequest

from edstatus.accounts import second_factor
from edstatus.accounts.backends import BACKEND
from edstatus.accounts.models import User
from edstatus.accounts.signals import access_changed
from edstatus.county.selectors import current_county

RENEW_EVERY_SECONDS = 600
CODE_WITHIN_SECONDS = 10 * 60
SET_UP_WITHIN_SECONDS = 30 * 60


def begin(request: HttpRequest, user: User, *, by_password: bool = True) -> None:
    """Only the demo's buttons come in with no password. They need no second factor either."""
    login(request, user, backend=BACKEND)
    stop_waiting(request)
    request.session["password_at"] = time.time() if by_password else 0
    request.session["by_button"] = not by_password
    access_changed.send(User)


def end(request: HttpRequest) -> None:
    logout(request)
    access_changed.send(User)


def await_code(request: HttpRequest, user: User) -> None:
    """The browser stays a stranger until the code comes, so no page or route has a half sign-in to refuse."""
    end(request)
    request.session["awaiting_code"] = {"user": user.pk, "hash": user.get_session_auth_hash(), "at": time.time()}


def awaited(request: HttpRequest) -> User | None:
    """Whose password was given here a moment ago, unless the account has since been blocked, reset or changed."""
    waiting = request.session.get("awaiting_code")
    if not waiting or time.time() - waiting["at"] > CODE_WITHIN_SECONDS:
        return None
    user = User.objects.filter(pk=waiting["user"], is_active=True, authenticator__isnull=False).first()
    return user if user and user.get_session_auth_hash() == waiting["hash"] else None


def stop_waiting(request: HttpRequest) -> bool:
    """Whether a code had been asked for."""
    return request.session.pop("awaiting_code", None) is not None


def unfinished_step(request: HttpRequest, user: User) -> str | None:
    """The only page that a signed-in user may open, if there is still something to do first."""
    if not user.has_accepted_terms:
        return "terms"
    if user.must_change_password:
        return "password"
    required = second_factor.is_required(user, current_county())
    if required and not user.has_second_factor and not request.session.get("by_button"):
        return "set-up-second-factor"
    return None


def origin(request: HttpRequest) -> str:
    """Where this browser found the portal."""
    return request.build_absolute_uri("/").removesuffix("/")


def gave_password_lately(request: HttpRequest) -> bool:
    return bool(time.time() - request.session.get("password_at", 0) < SET_UP_WITHIN_SECONDS)


def offer_key(request: HttpRequest) -> None:
    """It stays the same for a while, because a phone may reload the page on coming back from the app."""
    if time.time() - request.session.get("offered", {}).get("at", 0) > SET_UP_WITHIN_SECONDS:
        request.session["offered"] = {"key": second_factor.new_key(), "at": time.time()}


def offered_key(request: HttpRequest) -> str:
    return str(request.session.get("offered", {}).get("key", ""))


def withdraw_key(request: HttpRequest) -> None:
    request.session.pop("offered", None)


def renew(request: HttpRequest, user: User, *, by_hand: bool) -> None:
    """A sign-in lasts from its last use. Nobody touches a wall display, so what it does by itself counts."""
    if (by_hand or user.is_wall) and abs(time.time() - request.session.get("renewed", 0)) > RENEW_EVERY_SECONDS:
        request.session["renewed"] = time.time()
        user.note_use()
        request.session.set_expiry(settings.WALL_SESSION_AGE if user.is_wall else None)
