"""Django's session and user, read by prepared queries: a thousand screens each need both after a restart."""

from datetime import datetime

from django.contrib.auth.backends import BaseBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from edstatus.accounts.models import User
from edstatus.core.prepared import Prepared

BACKEND = f"{__name__}.SignedInBackend"


@Prepared
def _session(key: str, now: datetime) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key, expire_date__gt=now)


@Prepared
def _active_user(pk: int) -> QuerySet[User]:
    return User.objects.filter(pk=pk, is_active=True)


class SessionStore(db.SessionStore):
    """Stored sessions are signed with this class's name, so it is the same as Django's."""

    def _get_session_from_db(self) -> Session | None:
        for session in _session(self.session_key or "", timezone.now()):
            return session
        self._session_key = None
        return None


class SignedInBackend(BaseBackend):
    """Finds whose a session is. Django's own checks the password, and serves the sessions that name it."""

    def get_user(self, user_id: int) -> User | None:
        return next(iter(_active_user(user_id)), None)
