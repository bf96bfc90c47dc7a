from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts import invitations, rights, selectors, services, sessions
from edstatus.accounts.models import Link, Token, User
from edstatus.accounts.roles import ADMINS, PEOPLE, Role
from edstatus.core.errors import one_of
from edstatus.web.api import ApiView, Serializer, lists
from edstatus.web.api_input import Moment
from edstatus.web.signed import SignedApiView


class OrganizationSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    kind = serializers.CharField(read_only=True)
    slug = serializers.CharField(read_only=True)
    name = serializers.CharField()


class AccountChangeSerializer(Serializer):
    name = serializers.CharField()
    email = serializers.CharField(allow_blank=True, required=False)
    mobile = serializers.CharField(allow_blank=True, required=False)
    manages_accounts = serializers.BooleanField(required=False)
    role = serializers.ChoiceField(Role.choices)
    organization = serializers.PrimaryKeyRelatedField(
        queryset=selectors.organizations(), pk_field=serializers.IntegerField()
    )


class AccountSerializer(AccountChangeSerializer):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField()
    active = serializers.BooleanField(source="is_active", read_only=True)
    has_second_factor = serializers.BooleanField(read_only=True)
    has_joined = serializers.BooleanField(read_only=True)
    last_used_at = serializers.DateTimeField(read_only=True, allow_null=True)


class NewAccountSerializer(AccountSerializer):
    invite = serializers.BooleanField(required=False, help_text="Sends a link, and gives no one-time password.")


class LinkSerializer(Serializer):
    username = serializers.CharField(source="user.username")
    address = serializers.CharField()
    expires_at = serializers.DateTimeField()
    state = serializers.CharField(help_text="pending, sent, failed or expired.")


class LinksSerializer(Serializer):
    links = LinkSerializer(many=True)


class AccountWithPasswordSerializer(AccountSerializer):
    password = serializers.CharField(read_only=True, allow_null=True, help_text="One-time, and shown only now.")


class TokenSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    username = serializers.CharField(source="user.username", read_only=True)
    created_at = serializers.DateTimeField(read_only=True)
    revoked_at = serializers.DateTimeField(read_only=True, allow_null=True)
    read_only = serializers.BooleanField(required=False)  # type: ignore[assignment]
    expires_at = Moment(required=False, allow_null=True)
    last_used_at = serializers.DateTimeField(read_only=True, allow_null=True, help_text="To within ten minutes.")
    made_with = serializers.IntegerField(source="parent_id", read_only=True, allow_null=True, help_text="A token's id.")


class TokenWithSecretSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, allow_null=True, help_text="Shown only now.")


class Me(ApiView):
    roles = PEOPLE

    @extend_schema(responses=AccountSerializer)
    def get(self, request: Request) -> Response:
        return Response(AccountSerializer(self.user).data)


class Organizations(ApiView):
    roles = ADMINS

    @lists(OrganizationSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.organizations(), OrganizationSerializer)

    @extend_schema(request=OrganizationSerializer, responses={201: OrganizationSerializer})
    def post(self, request: Request) -> Response:
        """Add an ambulance provider. Hospitals come from the county file."""
        provider = services.create_provider(actor=self.user, **self.read(OrganizationSerializer))
        return Response(OrganizationSerializer(provider).data, status=201)


class Administration(ApiView):
    """An account manager may have any role, so `rights` says who gets in."""

    roles = PEOPLE
    for_on_call = False

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        (rights.require_resetter if self.for_on_call else rights.require_manager)(self.user)

    def account(self, pk: int) -> User:
        return get_object_or_404(rights.resettable_by(self.user), pk=pk)

    def sending(self) -> dict[str, Any]:
        return {"actor": self.user, "origin": sessions.origin(self.request)}


class Accounts(Administration, SignedApiView):
    secret_fields = ("password",)

    def check_permissions(self, request: Request) -> None:
        self.for_on_call = request.method != "POST"
        super().check_permissions(request)

    @lists(AccountSerializer, OpenApiParameter("show", enum=["all", "waiting", "unused"]))
    def get(self, request: Request) -> Response:
        """Those that you look after. `waiting` have yet to join, and `unused` are due for review."""
        found = selectors.account_lists(self.user)
        show = one_of("show", request.query_params.get("show") or "all", found, missing="")
        return self.paged(found[show], AccountSerializer)

    @extend_schema(request=NewAccountSerializer, responses={201: AccountWithPasswordSerializer})
    def post(self, request: Request) -> Response:
        values, password = self.read(NewAccountSerializer), None
        if values.pop("invite", False):
            user = invitations.create_and_invite(**self.sending(), **values)
        else:
            user, password = services.create_account(actor=self.user, **values)
        return Response({**AccountSerializer(user).data, "password": password}, status=201)


class Account(Administration, SignedApiView):
    @extend_schema(request=AccountChangeSerializer, responses=AccountSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        changes = self.read(AccountChangeSerializer, partial=True)
        user = services.update_account(actor=self.user, user=self.account(pk), **changes)
        return Response(AccountSerializer(user).data)


class Block(Administration):
    blocked = True

    @extend_schema(request=None, responses=AccountSerializer)
    def post(self, request: Request, pk: int) -> Response:
        user = services.set_blocked(actor=self.user, user=self.account(pk), blocked=self.blocked)
        return Response(AccountSerializer(user).data)


class Unblock(Block, SignedApiView):
    blocked = False


class Keep(Administration):
    @extend_schema(request=None, responses=AccountSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Say that an unused account is still needed."""
        return Response(AccountSerializer(services.keep_account(actor=self.user, user=self.account(pk))).data)


class Reset(Administration, SignedApiView):
    for_on_call = True
    secret_fields = ("password",)

    @extend_schema(request=None, responses=AccountWithPasswordSerializer)
    def post(self, request: Request, pk: int) -> Response:
        user = self.account(pk)
        password = services.reset_account(actor=self.user, user=user)
        return Response({**AccountSerializer(user).data, "password": password})


def _sent(links: list[Link]) -> Response:
    return Response(LinksSerializer({"links": links}).data, status=201)


class SendResetLink(Administration, SignedApiView):
    for_on_call = True

    @extend_schema(request=None, responses={201: LinksSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Send the account's holder a link to choose a new password."""
        return _sent(invitations.send_reset_link(**self.sending(), user=self.account(pk)))


class Invite(Administration, SignedApiView):
    @extend_schema(request=None, responses={201: LinksSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Send an invitation, or send it again. Any earlier link stops working."""
        return _sent(invitations.invite(**self.sending(), user=self.account(pk)))


class Invitations(Administration, SignedApiView):
    @lists(LinkSerializer)
    def get(self, request: Request) -> Response:
        """Those that have been neither used nor withdrawn."""
        found = selectors.open_invitations().filter(user__in=rights.managed_by(self.user))
        return self.paged(found.select_related("user"), LinkSerializer)

    @extend_schema(request=None, responses={201: LinksSerializer})
    def post(self, request: Request) -> Response:
        """Invite everyone who has yet to join, has an address, and holds no good invitation."""
        sent = invitations.invite_all(**self.sending(), users=rights.managed_by(self.user))
        return _sent([link for links in sent.values() for link in links])


class Tokens(SignedApiView):
    roles = PEOPLE
    secret_fields = ("token",)

    @lists(TokenSerializer)
    def get(self, request: Request) -> Response:
        """Your own tokens. An administrator gets everyone's."""
        return self.paged(selectors.tokens_for(self.user).select_related("user"), TokenSerializer)

    @extend_schema(request=TokenSerializer, responses={201: TokenWithSecretSerializer})
    def post(self, request: Request) -> Response:
        """A token that is made with another ends when that one does."""
        parent = request.auth if isinstance(request.auth, Token) else None
        token, secret = services.create_token(actor=self.user, parent=parent, **self.read(TokenSerializer))
        return Response({**TokenSerializer(token).data, "token": secret}, status=201)


class RevokeToken(ApiView):
    roles = PEOPLE

    @extend_schema(request=None, responses=TokenSerializer)
    def post(self, request: Request, pk: int) -> Response:
        token = get_object_or_404(selectors.tokens_for(self.user), pk=pk)
        services.revoke_token(actor=self.user, token=token)
        return Response(TokenSerializer(token).data)
