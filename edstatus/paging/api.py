from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import ADMINS, EMS, PEOPLE
from edstatus.hospitals.serializers import hospital_field
from edstatus.paging import selectors, services
from edstatus.web.api import ApiView, Exact, Serializer, lists, step
from notifications.models import Delivery, Preference


class UrlSerializer(Serializer):
    url = serializers.CharField(write_only=True, help_text="Never shown again.")


class GatewaySerializer(UrlSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    channel = serializers.CharField(read_only=True)
    limit = serializers.IntegerField(required=False, help_text="Characters in a page. 160 by default.")


class PagerSerializer(GatewaySerializer):
    topics = serializers.ListField(child=serializers.ChoiceField(list(selectors.TOPICS)))
    hospitals = hospital_field(many=True, required=False, write_only=True, help_text="Limits `status` to these.")
    limit = serializers.IntegerField(required=False, write_only=True)


class NewAddressSerializer(Serializer):
    gateway = serializers.PrimaryKeyRelatedField(
        queryset=selectors.gateways(), pk_field=serializers.IntegerField(max_value=2**62)
    )
    value = serializers.CharField(help_text="The pager or phone number.")
    backup = serializers.BooleanField(required=False)


class AddressSerializer(Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    gateway = serializers.IntegerField(source="gateway_id", allow_null=True, help_text="Null for a browser.")
    shown = serializers.CharField()
    backup = serializers.BooleanField()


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


class DeliverySerializer(Serializer):
    id = serializers.IntegerField()
    page = serializers.IntegerField(source="message_id")
    text = serializers.CharField(source="message.text")
    user = serializers.CharField(source="user.username", allow_null=True)
    channel = serializers.CharField()
    address = serializers.CharField()
    state = serializers.ChoiceField(Delivery.State.choices)
    attempts = AttemptSerializer(source="log", many=True)


class Gateways(ApiView):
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

    @lists(AddressSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.addresses_of(self.user), AddressSerializer)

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
        return Response(AddressSerializer(address).data, status=201)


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
)
remove_gateway = step(
    services.remove_gateway, ADMINS, name="gateway", find=selectors.gateway_for, answer=GatewaySerializer
)
remove_pager = step(services.remove_address, ADMINS, name="address", find=selectors.pager_for, answer=PagerSerializer)
test_pager = step(services.test_pager, ADMINS, name="address", find=selectors.pager_for, answer=PagerSerializer)
remove_address = step(
    services.remove_address, PEOPLE, name="address", find=selectors.address_for, answer=AddressSerializer
)
resend = step(services.resend, EMS, name="delivery", find=selectors.delivery_for, answer=DeliverySerializer)
