from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts import selectors, services
from edstatus.accounts.models import Token, User
from edstatus.accounts.roles import ADMINS, PEOPLE, Role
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
    role = serializers.ChoiceField(Role.choices)
    organization = serializers.PrimaryKeyRelatedField(
        queryset=selectors.organizations(), pk_field=serializers.IntegerField()
    )


class AccountSerializer(AccountChangeSerializer):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField()
    active = serializers.BooleanField(source="is_active", read_only=True)
    has_second_factor = serializers.BooleanField(read_only=True)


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


class Accounts(SignedApiView):
    roles = ADMINS
    secret_fields = ("password",)

    @lists(AccountSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.accounts(), AccountSerializer)

    @extend_schema(request=AccountSerializer, responses={201: AccountWithPasswordSerializer})
    def post(self, request: Request) -> Response:
        user, password = services.create_account(actor=self.user, **self.read(AccountSerializer))
        return Response({**AccountSerializer(user).data, "password": password}, status=201)


class Account(SignedApiView):
    roles = ADMINS

    @extend_schema(request=AccountChangeSerializer, responses=AccountSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        changes = self.read(AccountChangeSerializer, partial=True)
        user = services.update_account(actor=self.user, user=get_object_or_404(User, pk=pk), **changes)
        return Response(AccountSerializer(user).data)


class Block(ApiView):
    roles = ADMINS
    blocked = True

    @extend_schema(request=None, responses=AccountSerializer)
    def post(self, request: Request, pk: int) -> Response:
        user = services.set_blocked(actor=self.user, user=get_object_or_404(User, pk=pk), blocked=self.blocked)
        return Response(AccountSerializer(user).data)


class Unblock(Block, SignedApiView):
    blocked = False


class Reset(SignedApiView):
    roles = ADMINS
    secret_fields = ("password",)

    @extend_schema(request=None, responses=AccountWithPasswordSerializer)
    def post(self, request: Request, pk: int) -> Response:
        user = get_object_or_404(User, pk=pk)
        password = services.reset_account(actor=self.user, user=user)
        return Response({**AccountSerializer(user).data, "password": password})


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
