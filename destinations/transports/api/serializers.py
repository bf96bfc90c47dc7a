from typing import Any

from rest_framework import serializers

from destinations.transports.models import Decision, Event, Routing, RoutingRequest, Transport, Unit
from edstatus.accounts.models import Organization
from edstatus.core.api import ReasonSerializer, Serializer, by_id
from edstatus.core.api_input import Moment
from edstatus.hospitals.serializers import hospital_field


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
    hospital = hospital_field(allow_null=True, help_text="Null for the facility of a granted out-of-county exception.")
    reason = optional_text(help_text="Required for any hospital but the one recommended, advised or ordered.")
    note = optional_text(help_text="For the ED.")
    confirm_closed = serializers.BooleanField(required=False, help_text="Required for a closed hospital.")


class StartSerializer(ForDecision, ChoiceSerializer):
    pass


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
    destination = serializers.CharField()
    patient = serializers.CharField()
    note = serializers.CharField(allow_blank=True)
    drill = serializers.BooleanField()
    advice = serializers.CharField(allow_blank=True)
    started_at = serializers.DateTimeField()
    expected_at = moment()
    acknowledged_at = moment()
    arrived_at = moment()
    triaged_at = moment()
    transferred_at = moment()
    offload_seconds = serializers.IntegerField(allow_null=True)
    receiver_name = serializers.CharField(allow_blank=True)
    receiver_role = serializers.CharField(allow_blank=True)
    waiting_room = serializers.CharField(allow_blank=True)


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
    answer = optional_text()


class GrantSerializer(Serializer):
    answer = optional_text()


class OrderSerializer(GrantSerializer):
    hospital = hospital_field()
