from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import EMS, PEOPLE
from edstatus.accounts.selectors import duties, with_role
from edstatus.oncall import roster, selectors, services
from edstatus.web.api import ApiView, Serializer, lists, step
from edstatus.web.api_input import Moment


class ContactSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    text = serializers.CharField()
    urgent = serializers.BooleanField()
    call_back = serializers.CharField(required=False, allow_blank=True)
    sender = serializers.CharField(source="sender.username", read_only=True)
    sent_at = serializers.DateTimeField(read_only=True)
    page_at = serializers.DateTimeField(read_only=True)
    handled_at = serializers.DateTimeField(read_only=True, allow_null=True)


class Contacts(ApiView):
    roles = PEOPLE

    @lists(ContactSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.contacts_for(self.user), ContactSerializer)

    @extend_schema(request=ContactSerializer, responses={201: ContactSerializer})
    def post(self, request: Request) -> Response:
        """Contact on-call staff. An urgent message pages now; a routine one waits for business hours."""
        contact = services.contact_on_call(actor=self.user, **self.read(ContactSerializer))
        return Response(ContactSerializer(contact).data, status=201)


handled = step(services.mark_handled, EMS, name="contact", find=selectors.contact_for, answer=ContactSerializer)


class DutySerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    officer = serializers.SlugRelatedField("username", queryset=with_role(EMS))
    backup = serializers.SlugRelatedField("username", queryset=with_role(EMS), required=False, allow_null=True)
    starts_at = Moment()
    ends_at = Moment()


class Roster(ApiView):
    roles = EMS

    @lists(DutySerializer)
    def get(self, request: Request) -> Response:
        """The shift under way, and those to come."""
        return self.paged(duties(), DutySerializer)

    @extend_schema(request=DutySerializer, responses={201: DutySerializer})
    def post(self, request: Request) -> Response:
        return Response(DutySerializer(roster.add_duty(actor=self.user, **self.read(DutySerializer))).data, status=201)


remove_duty = step(roster.remove_duty, EMS, name="duty", find=selectors.duty_for, answer=DutySerializer)
