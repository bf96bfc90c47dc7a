from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, EMS, PEOPLE, require
from edstatus.accounts.selectors import with_role
from edstatus.hospitals.selectors import closure_for
from edstatus.hospitals.serializers import hospital_field
from edstatus.oncall.selectors import contact_for
from edstatus.paging import notices, reach, selectors, services
from edstatus.web.api import ApiView, Exact, Serializer, lists, step
from edstatus.web.signed import SignedApiView
from notifications import kinds, progress
from notifications.models import Delivery, Preference
from notifications.reach import Ways


class UrlSerializer(Serializer):
    url = serializers.CharField(write_only=True, required=False, help_text="In place of `kind`. Never shown again.")
    kind = serializers.ChoiceField(list(kinds.GATEWAYS), write_only=True, required=False)
    settings = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        write_only=True,
        required=False,
        help_text="The fields of its kind.",
    )


class GatewaySerializer(UrlSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    channel = serializers.CharField(read_only=True)
    limit = serializers.IntegerField(required=False, help_text="Characters in a page. 160 by default.")


def gateway_field(**options: Any) -> "serializers.PrimaryKeyRelatedField[Any]":
    return serializers.PrimaryKeyRelatedField(
        queryset=selectors.gateways(), pk_field=serializers.IntegerField(max_value=2**62), **options
    )


class PagerSerializer(GatewaySerializer):
    kind = serializers.ChoiceField(list(kinds.GROUP_PAGERS), write_only=True, required=False)
    gateway = gateway_field(write_only=True, required=False, help_text="With `value`, in place of `url`.")
    value = serializers.CharField(write_only=True, required=False)
    topics = serializers.ListField(child=serializers.ChoiceField(list(selectors.TOPICS)))
    hospitals = hospital_field(many=True, required=False, write_only=True, help_text="Limits `status` to these.")
    limit = serializers.IntegerField(required=False, write_only=True)


class WhoseSerializer(Serializer):
    user = serializers.SlugRelatedField(
        "username", queryset=with_role(PEOPLE), required=False, help_text="An administrator may name anyone."
    )


class NewAddressSerializer(WhoseSerializer):
    gateway = gateway_field()
    value = serializers.CharField(help_text="The pager or phone number.")
    backup = serializers.BooleanField(required=False)
    calls = serializers.BooleanField(required=False, help_text="False if it must never be rung.")


class AddressSerializer(Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    gateway = serializers.IntegerField(source="gateway_id", allow_null=True, help_text="Null for a browser.")
    shown = serializers.CharField()
    backup = serializers.BooleanField()
    calls = serializers.BooleanField()
    proved_at = serializers.DateTimeField(allow_null=True)
    stopped_at = serializers.DateTimeField(allow_null=True, help_text="When it texted STOP.")
    fault = serializers.CharField(allow_blank=True, help_text="Why it cannot be dialled.")


class TestCodeSerializer(Serializer):
    code = serializers.CharField(max_length=20)


class GapSerializer(Serializer):
    kind = serializers.CharField(help_text="`on_call`, `shift`, `ed` or `unit`.")
    key = serializers.CharField()
    text = serializers.CharField()
    pressing = serializers.BooleanField()


class ReachSerializer(Serializer):
    gaps = GapSerializer(many=True)
    doubts = serializers.ListField(child=serializers.CharField())
    people = serializers.DictField(
        child=serializers.CharField(), help_text="Those who cannot be paged, by user name, each with the cause."
    )


class KeysSerializer(Serializer):
    p256dh = serializers.CharField(max_length=200)
    auth = serializers.CharField(max_length=100)


class SubscriptionSerializer(Serializer):
    endpoint = serializers.CharField()
    keys = KeysSerializer()


class PushKeySerializer(Serializer):
    key = serializers.CharField()


class PreferenceSerializer(Exact):
    on_duty = serializers.BooleanField()
    topics = serializers.ListField(child=serializers.ChoiceField(list(selectors.TOPICS)))
    hospitals = hospital_field(many=True, help_text="Empty for all.")
    email = serializers.ChoiceField(Preference.Email.choices)


class AttemptSerializer(Serializer):
    at = serializers.DateTimeField()
    accepted = serializers.BooleanField(allow_null=True, help_text="Null while under way, or if cut short.")
    answer = serializers.CharField(allow_blank=True)
    receipt = serializers.CharField(allow_blank=True, help_text="What the gateway reported afterwards.")


class DeliverySerializer(Serializer):
    id = serializers.IntegerField()
    page = serializers.IntegerField(source="message_id")
    text = serializers.CharField(source="message.text")
    user = serializers.CharField(source="user.username", allow_null=True)
    channel = serializers.CharField()
    address = serializers.CharField()
    state = serializers.ChoiceField(Delivery.State.choices)
    delivered_at = serializers.DateTimeField(allow_null=True)
    attempts = AttemptSerializer(source="log", many=True)


class ProgressSerializer(Serializer):
    stage = serializers.ChoiceField([each.value for each in progress.Stage])
    at = serializers.DateTimeField(help_text="When it came to this stage.")
    people = serializers.ListField(child=serializers.CharField(), help_text="Those for whom it has.")
    rung = serializers.BooleanField()


def progress_of(about: str, find: Callable[[User, int], Any], by: str = "pk") -> Callable[..., HttpResponseBase]:
    """A route for the pages whose alarm or key is `about`, and then the attribute `by` of the record found."""

    class HowFar(ApiView):
        roles = PEOPLE

        @extend_schema(responses={200: ProgressSerializer, 204: None})
        def get(self, request: Request, pk: int) -> Response:
            """How far the latest page about it has got. 204 if there has been none."""
            name = f"{about}:{getattr(find(self.user, pk), by)}"
            found = progress.of([name]).get(name)
            return Response(ProgressSerializer(found).data) if found else Response(status=204)

    return HowFar.as_view()


class Gateways(SignedApiView):
    roles = PEOPLE
    posters = ADMINS

    @lists(GatewaySerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.gateways(), GatewaySerializer)

    @extend_schema(request=GatewaySerializer, responses={201: GatewaySerializer})
    def post(self, request: Request) -> Response:
        gateway = services.add_gateway(actor=self.user, **self.read(GatewaySerializer))
        return Response(GatewaySerializer(gateway).data, status=201)


class Pagers(ApiView):
    roles = ADMINS

    @lists(PagerSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.group_pagers(), PagerSerializer)

    @extend_schema(request=PagerSerializer, responses={201: PagerSerializer})
    def post(self, request: Request) -> Response:
        return Response(
            PagerSerializer(services.add_pager(actor=self.user, **self.read(PagerSerializer))).data, status=201
        )


class Addresses(ApiView):
    roles = PEOPLE

    @lists(AddressSerializer, OpenApiParameter("user", description="An administrator may name anyone."))
    def get(self, request: Request) -> Response:
        whose = WhoseSerializer(data=request.query_params)
        whose.is_valid(raise_exception=True)
        if (person := whose.validated_data.get("user") or self.user) != self.user:
            require(self.user, ADMINS)
        return self.paged(selectors.addresses_of(person), AddressSerializer)

    @extend_schema(request=NewAddressSerializer, responses={201: AddressSerializer})
    def post(self, request: Request) -> Response:
        address = services.add_address(actor=self.user, **self.read(NewAddressSerializer))
        return Response(AddressSerializer(address).data, status=201)


class Push(ApiView):
    roles = PEOPLE

    @extend_schema(responses=PushKeySerializer)
    def get(self, request: Request) -> Response:
        """The key that a browser subscribes with."""
        from notifications.channels.push import public_key

        return Response({"key": public_key()})

    @extend_schema(request=SubscriptionSerializer, responses={201: AddressSerializer})
    def post(self, request: Request) -> Response:
        address = services.subscribe(actor=self.user, **self.read(SubscriptionSerializer))
        response = Response(AddressSerializer(address).data, status=201)
        response.set_cookie(
            notices.DEVICE_COOKIE,
            str(address.pk),
            httponly=True,
            samesite="Lax",
            max_age=settings.WALL_SESSION_AGE,
            secure=settings.SESSION_COOKIE_SECURE,
        )
        return response


class Choices(ApiView):
    roles = PEOPLE

    @extend_schema(responses=PreferenceSerializer)
    def get(self, request: Request) -> Response:
        chosen = selectors.preference_of(self.user)
        topics = [each for each in selectors.TOPICS if each not in chosen.muted]
        return Response({"on_duty": chosen.on_duty, "topics": topics, "hospitals": chosen.about, "email": chosen.email})

    @extend_schema(request=PreferenceSerializer, responses=PreferenceSerializer)
    def patch(self, request: Request) -> Response:
        services.set_preference(actor=self.user, **self.read(PreferenceSerializer, partial=True))
        return self.get(request)


class Test(ApiView):
    roles = PEOPLE

    @extend_schema(request=None, responses={201: inline_serializer("TestPage", {"page": serializers.IntegerField()})})
    def post(self, request: Request) -> Response:
        return Response({"page": services.send_test(actor=self.user).pk}, status=201)


class TestPerson(ApiView):
    roles = ADMINS

    @extend_schema(
        request=WhoseSerializer,
        responses={201: inline_serializer("TestOfPerson", {"page": serializers.IntegerField()})},
    )
    def post(self, request: Request) -> Response:
        """Send a test page to each of someone's addresses."""
        return Response({"page": services.send_test(actor=self.user, **self.read(WhoseSerializer)).pk}, status=201)


class Reach(ApiView):
    roles = EMS

    @extend_schema(responses=ReachSerializer)
    def get(self, request: Request) -> Response:
        """Whom a page would not get to now."""
        people = list(with_role(PEOPLE))
        missed = (ways := Ways()).causes(people)
        named = {each.username: missed[each.pk] for each in people if each.pk in missed}
        return Response(ReachSerializer({"gaps": reach.gaps(ways), "doubts": reach.doubts(), "people": named}).data)


class Deliveries(ApiView):
    roles = PEOPLE

    @lists(DeliverySerializer)
    def get(self, request: Request) -> Response:
        """Your own. EMS staff get everyone's."""
        return self.paged(selectors.deliveries_for(self.user), DeliverySerializer)


replace_url = step(
    services.replace_url,
    ADMINS,
    name="gateway",
    find=selectors.gateway_for,
    answer=GatewaySerializer,
    body=UrlSerializer,
    base=SignedApiView,
)
remove_gateway = step(
    services.remove_gateway, ADMINS, name="gateway", find=selectors.gateway_for, answer=GatewaySerializer
)
remove_pager = step(services.remove_address, ADMINS, name="address", find=selectors.pager_for, answer=PagerSerializer)
test_pager = step(services.test_pager, ADMINS, name="address", find=selectors.pager_for, answer=PagerSerializer)
remove_address = step(
    services.remove_address, PEOPLE, name="address", find=selectors.address_for, answer=AddressSerializer
)
prove_address = step(
    services.prove_address,
    PEOPLE,
    name="address",
    find=selectors.address_for,
    answer=AddressSerializer,
    body=TestCodeSerializer,
)
resend = step(services.resend, EMS, name="delivery", find=selectors.delivery_for, answer=DeliverySerializer)
closure_progress = progress_of("closure-asked", closure_for, by="hospital_id")
contact_progress = progress_of("contact", contact_for)
