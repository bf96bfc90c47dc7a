from typing import Any

from rest_framework import serializers

from destinations.transports.models import Decision, Event, Routing, RoutingRequest, Transport, Unit
from destinations.transports.places import with_place
from edstatus.accounts.models import Organization
from edstatus.hospitals.serializers import hospital_field
from edstatus.web.api import ReasonSerializer, Serializer, by_id
from edstatus.web.api_input import Moment


def optional_text(**options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, **options)


def moment(**options: Any) -> Moment:
    return Moment(allow_null=True, **options)


class UnitSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    level = serializers.ChoiceField(Unit.Level.choices)
    air = serializers.BooleanField(required=False)
    provider = by_id(Organization, required=False, help_text="For EMS staff. Others add to their own.")


class ShiftSerializer(Serializer):
    unit = by_id(Unit, allow_null=True, help_text="Null ends the shift.")


class ForDecision(Serializer):
    decision = by_id(Decision)
    unit = by_id(Unit, required=False, help_text="Your own by default.")


class ChoiceSerializer(Serializer):
    hospital = serializers.CharField(
        allow_null=True, help_text="A hospital's or a neighbour's slug. Null for any other facility out of the county."
    )
    facility = optional_text(help_text="That facility, in extremis. Otherwise it is the one that was granted.")
    reason = optional_text(help_text="Required for any hospital but the one recommended, advised or ordered.")
    note = optional_text(help_text="For the ED.")
    confirm_closed = serializers.BooleanField(required=False, help_text="Required for a closed hospital.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return with_place(attrs)


class StartSerializer(ForDecision, ChoiceSerializer):
    for_call = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="This is the patient of the unit's call. By default, if it is at that scene.",
    )
    another_patient = serializers.BooleanField(
        required=False, help_text="This is not the patient already on the way, although the answers are the same."
    )


class LateStartSerializer(StartSerializer):
    decision = by_id(Decision, required=False)
    question = serializers.DictField(required=False, help_text="As for `decisions/`, if there was no decision.")
    transport = by_id(Transport, required=False, help_text="With `question`: the trip that changed its destination.")
    at = Moment(help_text="When the unit set off.")


class PositionSerializer(Serializer):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)
    accuracy = serializers.FloatField(min_value=0, required=False, allow_null=True, help_text="In metres.")
    at = Moment(required=False, help_text="When the fix was taken: now by default, and at most 10 minutes ago.")


class KeptPositionSerializer(PositionSerializer):
    fresh = serializers.BooleanField(help_text="Under two minutes old, and so good enough to decide from.")
    wanted = serializers.BooleanField(help_text="The unit has a trip or a call, so its phone should go on reporting.")


class EventSerializer(Serializer):
    kind = serializers.ChoiceField(Event.Kind.choices)
    at = serializers.DateTimeField()
    recorded_at = serializers.DateTimeField()
    by = serializers.CharField(source="by.username")
    text = serializers.CharField(allow_blank=True)
    decision = serializers.IntegerField(
        source="decision_id", allow_null=True, required=False, help_text="Not for an ED."
    )
    departure = optional_text(help_text="Not for an ED.")
    patient_answer = optional_text(help_text="Not for an ED.")


class TransportSerializer(Serializer):
    id = serializers.IntegerField()
    state = serializers.ChoiceField(Transport.State.choices)
    unit = serializers.CharField()
    hospital = serializers.CharField(source="hospital.slug", allow_null=True)
    neighbour = serializers.CharField(allow_blank=True, help_text="Its slug, for a trip over the county line.")
    destination = serializers.CharField()
    patient = serializers.CharField()
    findings = serializers.ListField(child=serializers.CharField())
    urgent = serializers.BooleanField(help_text="In extremis or time-critical.")
    note = serializers.CharField(allow_blank=True)
    drill = serializers.BooleanField()
    advice = serializers.CharField(allow_blank=True)
    started_at = serializers.DateTimeField()
    expected_at = moment()
    travel = serializers.CharField(allow_blank=True, help_text="The source of `expected_at`, as for a decision.")
    located_at = moment(help_text="When the unit was at the place that `expected_at` is reckoned from.")
    acknowledged_at = moment()
    arrived_at = moment()
    triaged_at = moment()
    transferred_at = moment()
    offload_seconds = serializers.IntegerField(allow_null=True)
    receiver_name = serializers.CharField(allow_blank=True)
    receiver_role = serializers.CharField(allow_blank=True)
    waiting_room = serializers.CharField(allow_blank=True)
    warnings = serializers.ListField(child=serializers.CharField(), help_text="What was doubtful about this request.")


class NoteSerializer(Serializer):
    note = serializers.CharField(allow_blank=True)


class AdviceSerializer(Serializer):
    advice = serializers.CharField()


class StampSerializer(Serializer):
    at = Moment(required=False, help_text="Now by default.")


class TransferSerializer(StampSerializer):
    receiver_name = serializers.CharField()
    receiver_role = serializers.ChoiceField(Transport.Receiver.choices)


class CorrectionSerializer(ReasonSerializer):
    arrived_at = Moment(required=False)
    transferred_at = Moment(required=False)
    receiver_name = serializers.CharField(required=False)
    receiver_role = serializers.ChoiceField(Transport.Receiver.choices, required=False)


class WaitingRoomSerializer(Serializer):
    criteria = serializers.ListField(child=serializers.IntegerField(), help_text="Those confirmed, numbered from 1.")
    consulted = serializers.BooleanField()


class RulingSerializer(Serializer):
    agreed = serializers.BooleanField()


class TrafficSerializer(Serializer):
    hospital = serializers.CharField()
    sent = serializers.IntegerField(help_text="Since its score was reported.")
    inbound = serializers.IntegerField()
    waiting = serializers.IntegerField()
    longest_wait_since = moment()


class CountyTrafficSerializer(Serializer):
    hospitals = TrafficSerializer(many=True)


class ContactsSerializer(Serializer):
    ed_phone = optional_text()
    ed_manager = optional_text()
    house_supervisor = optional_text()


class SetRoutingSerializer(Serializer):
    mode = serializers.ChoiceField(Routing.Mode.choices)
    reason = optional_text()
    until = moment(required=False)


class RoutingSerializer(SetRoutingSerializer):
    queue = serializers.ListField(child=serializers.CharField(), allow_null=True, help_text="In rotation, front first.")


class OrderRequestSerializer(ForDecision):
    sex = serializers.ChoiceField(RoutingRequest.Sex.choices)
    impression = serializers.CharField()
    proposed = hospital_field(required=False, allow_null=True)


class ExceptionRequestSerializer(ForDecision):
    facility = serializers.CharField()
    arrangements = serializers.CharField()
    impression = serializers.CharField()


class RoutingRequestSerializer(Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(RoutingRequest.Kind.choices)
    state = serializers.ChoiceField(RoutingRequest.State.choices)
    decision = serializers.IntegerField(source="decision_id")
    unit = serializers.CharField()
    scene = serializers.CharField(source="decision.scene")
    patient = serializers.CharField(source="decision.patient")
    sex = optional_text()
    impression = serializers.CharField()
    proposed = serializers.CharField(source="proposed.slug", allow_null=True)
    facility = optional_text()
    arrangements = optional_text()
    asked_at = serializers.DateTimeField()
    answered_at = moment()
    hospital = serializers.CharField(source="hospital.slug", allow_null=True)
    neighbour = optional_text(help_text="The order, if it is over the county line.")
    answer = optional_text()


class GrantSerializer(Serializer):
    answer = optional_text()


class OrderSerializer(GrantSerializer):
    hospital = serializers.CharField(help_text="A hospital's or a neighbour's slug.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return with_place(attrs)
