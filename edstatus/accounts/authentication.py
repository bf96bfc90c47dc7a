"""How the API knows who is calling."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.authentication import SessionScheme
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import SessionAuthentication, TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from edstatus.accounts import sessions, tokens
from edstatus.accounts.models import Token, User
from edstatus.core.prepared import Prepared


@Prepared
def _valid(digest: str) -> QuerySet[Token]:
    valid = Token.objects.filter(digest=digest, revoked_at=None, user__is_active=True)
    return valid.exclude(scope=Token.Scope.CALENDAR).select_related("user__organization")


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        found = super().authenticate(request)
        if found and found[1].read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied("This token only reads.")
        return found

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        for token in _valid(Token.digest_of(key)):
            if token.has_expired:
                raise AuthenticationFailed("This token has expired.")
            tokens.note_use(token)
            token.user.manages_accounts &= token.manages_accounts  # for this request alone
            return token.user, token
        raise AuthenticationFailed("This token is unknown or revoked, or its account is blocked.")


class BrowserAuthentication(SessionAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        found = super().authenticate(request)
        if found:
            if sessions.unfinished_step(request, found[0]):
                raise AuthenticationFailed("Finish signing in first.")
            sessions.renew(request, found[0], by_hand=request.method not in SAFE_METHODS)
        return found


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class BrowserScheme(SessionScheme):  # type: ignore[no-untyped-call]
    target_class = "edstatus.accounts.authentication.BrowserAuthentication"
