from functools import cached_property

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.models import Duty, Rotation, User
from edstatus.accounts.roles import EMS, PEOPLE
from edstatus.accounts.selectors import duties, with_role
from edstatus.oncall import roster, rotations, selectors, services
from edstatus.web.api import ApiView, Exact, Serializer, by_id, lists, step
from edstatus.web.api_input import Day, Moment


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
    rotation = serializers.IntegerField(source="rotation_id", read_only=True, allow_null=True)
    in_place_of = serializers.CharField(source="usual_officer.username", read_only=True, allow_null=True)


class Roster(ApiView):
    roles = EMS

    @lists(DutySerializer)
    def get(self, request: Request) -> Response:
        """The shift under way, and those to come."""
        return self.paged(duties().select_related("usual_officer"), DutySerializer)

    @extend_schema(request=DutySerializer, responses={201: DutySerializer})
    def post(self, request: Request) -> Response:
        return Response(DutySerializer(roster.add_duty(actor=self.user, **self.read(DutySerializer))).data, status=201)


remove_duty = step(roster.remove_duty, EMS, name="duty", find=selectors.duty_for, answer=DutySerializer)
give_back = step(roster.give_back, EMS, name="duty", find=selectors.duty_for, answer=DutySerializer)


class SpanSerializer(Serializer):
    starts_at = Moment()
    ends_at = Moment()


class OverrideSerializer(SpanSerializer):
    officer = serializers.SlugRelatedField("username", queryset=with_role(EMS))


class SwapSerializer(Serializer):
    other = by_id(Duty)


class ShiftsSerializer(Serializer):
    shifts = DutySerializer(many=True)


class GapsSerializer(Serializer):
    gaps = SpanSerializer(many=True)


class Override(ApiView):
    roles = EMS

    @extend_schema(request=OverrideSerializer, responses={201: ShiftsSerializer})
    def post(self, request: Request) -> Response:
        """Put an officer on call between two times, whoever was due."""
        shifts = roster.override(actor=self.user, **self.read(OverrideSerializer))
        return Response(ShiftsSerializer({"shifts": shifts}).data, status=201)


class Swap(ApiView):
    roles = EMS

    @extend_schema(request=SwapSerializer, responses=ShiftsSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """The officers of two shifts change places."""
        shifts = roster.swap(actor=self.user, duty=selectors.duty_for(self.user, pk), **self.read(SwapSerializer))
        return Response(ShiftsSerializer({"shifts": shifts}).data)


class Gaps(ApiView):
    roles = EMS

    @extend_schema(responses=GapsSerializer)
    def get(self, request: Request) -> Response:
        """When nobody is on call, in the next 30 days."""
        return Response(GapsSerializer({"gaps": roster.gaps()}).data)


@extend_schema_field({"type": "string", "pattern": "^[0-9]{2}:[0-9]{2}$"})
class Clock(serializers.TimeField):
    """By the county's clocks. OpenAPI's own "time" would carry an offset."""

    format, input_formats = "%H:%M", ["%H:%M"]


class PatternSerializer(Serializer):
    name = serializers.CharField()
    first_day = Day()
    starts = Clock(help_text="By the county's clocks.")
    ends = Clock(required=False, help_text="Without it, a day's shift lasts until the next.")
    weekdays = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=6), required=False, help_text="Monday is 0."
    )
    turn_days = serializers.IntegerField(required=False)
    next_is_backup = serializers.BooleanField(required=False)


class NewRotationSerializer(PatternSerializer):
    officers = serializers.ListField(
        child=serializers.SlugRelatedField("username", queryset=with_role(EMS)), max_length=50
    )
    replaces = by_id(Rotation, required=False)


class RotationSerializer(PatternSerializer):
    id = serializers.IntegerField()
    officers = serializers.SerializerMethodField()
    ends_at = serializers.DateTimeField(allow_null=True)

    @cached_property
    def usernames(self) -> dict[int, str]:
        return dict(User.objects.values_list("pk", "username"))

    def get_officers(self, rotation: Rotation) -> list[str]:
        return [self.usernames[pk] for pk in rotation.officers]


class Rotations(ApiView):
    roles = EMS

    @lists(RotationSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.rotations(), RotationSerializer)

    @extend_schema(request=NewRotationSerializer, responses={201: RotationSerializer})
    def post(self, request: Request) -> Response:
        """Officers take turns, in whatever hours nobody has yet."""
        rotation = rotations.add_rotation(actor=self.user, **self.read(NewRotationSerializer))
        return Response(RotationSerializer(rotation).data, status=201)


class EndingSerializer(Exact):
    ends_at = Moment(required=False)


end_rotation = step(
    rotations.end_rotation,
    EMS,
    name="rotation",
    find=selectors.rotation_for,
    answer=RotationSerializer,
    body=EndingSerializer,
)
