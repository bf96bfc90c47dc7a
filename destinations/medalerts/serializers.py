from typing import Any

from rest_framework import serializers

from destinations.medalerts.models import Incident, Patient
from destinations.medalerts.repeats import Again
from destinations.medalerts.services.incidents import AREAS
from destinations.transports.api.serializers import TransportSerializer, moment, optional_text
from destinations.transports.models import Unit
from edstatus.accounts.roles import DECIDERS
from edstatus.accounts.selectors import with_role
from edstatus.county.geography import Point
from edstatus.hospitals.serializers import hospital_field
from edstatus.web.api import Exact, Serializer, by_id


def flag(**options: Any) -> serializers.BooleanField:
    return serializers.BooleanField(required=False, **options)


def count(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=500, **options)


def warnings() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class PlacesSerializer(Serializer):
    immediate = count()
    delayed = count()
    minor = count()


class AnswerToPollSerializer(PlacesSerializer):
    poll = serializers.IntegerField(
        required=False, help_text="If given, and no longer the latest, the answer is a 409."
    )


class CountsSerializer(Serializer):
    immediate = count(required=False)
    delayed = count(required=False)
    minor = count(required=False)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := data.keys() - self.fields.keys()):
            raise serializers.ValidationError({name: ["No such acuity."] for name in unknown})
        return super().to_internal_value(data)


class SceneCountsSerializer(CountsSerializer):
    deceased = count(required=False)


class RecountSerializer(Serializer):
    counts = SceneCountsSerializer(help_text="At the scene now. An acuity left out stays as it is.")


class LocationSerializer(Serializer):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)

    def validate(self, attrs: dict[str, float]) -> Point:
        try:
            return Point(**attrs)
        except ValueError:
            raise serializers.ValidationError("Give a latitude and a longitude.") from None


class IncidentChangeSerializer(Serializer):
    title = serializers.CharField()
    hazmat = flag()
    location = LocationSerializer(required=False, allow_null=True)


class DeclarationSerializer(IncidentChangeSerializer):
    patients = SceneCountsSerializer()
    drill = flag()
    overload = flag(help_text="EMS staff only. Starts centralized routing.")
    trauma = flag(help_text="Whether the patients are injured. True by default, unless `hazmat`.")
    area = serializers.ChoiceField(AREAS, required=False, help_text="Whom to poll. The whole county by default.")


class JoinSerializer(Serializer):
    patients = SceneCountsSerializer(required=False, help_text="Kept on the timeline, and never added to the count.")
    hazmat = flag()
    location = LocationSerializer(required=False, allow_null=True, help_text="Used if the incident has none.")


class MergeSerializer(Serializer):
    into = by_id(Incident, help_text="The one that goes on.")


class IncidentSerializer(Serializer):
    id = serializers.IntegerField()
    title = serializers.CharField()
    state = serializers.ChoiceField(Incident.State.choices)
    drill = serializers.BooleanField()
    hazmat = serializers.BooleanField()
    overload = serializers.BooleanField()
    scene = serializers.CharField(allow_blank=True)
    scene_lead = serializers.CharField(source="scene_lead.username", allow_null=True)
    commander = serializers.CharField(source="commander.username", allow_null=True)
    commander_name = serializers.CharField(allow_blank=True)
    declared_at = serializers.DateTimeField()
    ended_at = moment()
    closed_at = moment()
    merged_into = serializers.IntegerField(source="merged_into_id", allow_null=True, help_text="It is then closed.")
    void = serializers.BooleanField(help_text="Declared in error. It is then closed.")
    location = LocationSerializer(source="point", allow_null=True)
    travel = serializers.CharField(allow_blank=True, help_text="Which source gave the minutes.")


class EndedIncidentSerializer(IncidentSerializer):
    warnings = warnings()


class CellSerializer(Serializer):
    offered = serializers.IntegerField(allow_null=True)
    assigned = serializers.IntegerField()
    en_route = serializers.IntegerField()
    arrived = serializers.IntegerField()
    remaining = serializers.IntegerField(allow_null=True, help_text="Less what other incidents have taken.")


class ClaimSerializer(Serializer):
    med_alert = serializers.IntegerField(source="incident.pk")
    sent = serializers.DictField(child=serializers.IntegerField(), help_text="By acuity.")
    assigned = serializers.DictField(child=serializers.IntegerField(), help_text="By acuity.")


class PlanSerializer(Serializer):
    assignments = serializers.DictField(child=serializers.CharField(), help_text="Hospitals by patient number.")
    unmet = serializers.ListField(child=serializers.CharField())
    made_at = serializers.DateTimeField()


class SituationSerializer(Serializer):
    poll = serializers.IntegerField()
    capacity = serializers.DictField(child=PlacesSerializer(allow_null=True), help_text="Null for no answer.")
    table = serializers.DictField(
        child=serializers.DictField(child=CellSerializer()), help_text="By hospital and acuity."
    )
    elsewhere = serializers.DictField(
        child=ClaimSerializer(many=True), help_text="By hospital: other incidents' patients, who use up its offer."
    )
    minutes = serializers.DictField(child=serializers.IntegerField(allow_null=True), help_text="From the scene.")
    at_scene = PlacesSerializer()
    may_duplicate = serializers.ListField(child=serializers.IntegerField(), help_text="Active ones that look the same.")
    plan = PlanSerializer(allow_null=True, help_text="Null while it is being brought up to date.")
    warnings = warnings()


class IncidentDetailSerializer(IncidentSerializer, SituationSerializer):
    pass


class LeadersSerializer(Serializer):
    scene_lead = serializers.SlugRelatedField("username", queryset=with_role(DECIDERS), required=False, allow_null=True)
    commander = serializers.SlugRelatedField("username", queryset=with_role(DECIDERS), required=False, allow_null=True)
    commander_name = optional_text()


class PollSerializer(Exact):
    hospitals = hospital_field(many=True, required=False, help_text="The same as last time by default.")


class TextSerializer(Serializer):
    text = serializers.CharField()


class MessageSerializer(TextSerializer):
    page_hospitals = flag()


class TimelineEntrySerializer(TextSerializer):
    at = serializers.DateTimeField()
    by = serializers.CharField(source="by.username", allow_null=True)
    message = serializers.BooleanField()
    med_alert = serializers.IntegerField(source="incident_id", help_text="This one, or one merged into it.")


class ClosingSerializer(Serializer):
    reason = optional_text(help_text="Required to close early.")


class VehicleSerializer(Serializer):
    hospital = hospital_field()
    unit = by_id(Unit, required=False)
    vehicle = optional_text(help_text="Any vehicle's name, in place of `unit`.")
    counts = CountsSerializer(required=False)
    numbers = serializers.ListField(child=serializers.IntegerField(), required=False, help_text="Besides `counts`.")
    reason = optional_text()
    confirm_closed = flag()
    again = serializers.ChoiceField(
        Again.choices, required=False, help_text="If the vehicle has left already. By default it is the same trip."
    )


class DepartureSerializer(TransportSerializer):
    warnings = warnings()


class RerouteSerializer(Serializer):
    hospital = hospital_field()


class SuggestionSerializer(Serializer):
    hospital = serializers.CharField(source="hospital.slug")
    reason = serializers.CharField()
    minutes = serializers.IntegerField(allow_null=True, help_text="Null without a fresh position.")
    travel = serializers.CharField(allow_null=True)
    located_at = moment()


class AdviceToVehicleSerializer(Serializer):
    recommended = SuggestionSerializer(allow_null=True, help_text="Null unless it is bound for a closed hospital.")


class PatientChangeSerializer(Serializer):
    acuity = serializers.ChoiceField(Patient.Acuity.choices, allow_blank=True)
    tag = optional_text()
    trauma = serializers.BooleanField()
    categories = serializers.ListField(child=serializers.CharField())
    parents = serializers.ListField(child=serializers.IntegerField())
    hospital = hospital_field(allow_null=True, help_text="Assigned at the scene, or where registered.")


class PatientSerializer(PatientChangeSerializer):
    number = serializers.IntegerField()
    stage = serializers.ChoiceField(["at_scene", "en_route", "arrived", "deceased"])
    transport = serializers.IntegerField(source="transport_id", allow_null=True)
    walk_in = serializers.BooleanField()
    arrived_at = moment()
    registered_at = moment()


class RegisteredPatientSerializer(PatientSerializer):
    warnings = warnings()


class IdentitySerializer(Serializer):
    name = optional_text()
    details = optional_text()
    do_not_disclose = flag()


class RegistrationSerializer(IdentitySerializer):
    tag = serializers.CharField()
    acuity = serializers.ChoiceField(Patient.Acuity.choices, required=False)
    walk_in = flag()


class SearchSerializer(Serializer):
    words = serializers.CharField()


class MatchSerializer(IdentitySerializer):
    med_alert = serializers.IntegerField(source="patient.incident_id")
    drill = serializers.BooleanField(source="patient.incident.drill")
    patient = PatientSerializer()


class MatchesSerializer(Serializer):
    results = MatchSerializer(many=True, allow_null=True)
