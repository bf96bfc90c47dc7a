from functools import lru_cache
from typing import Any

from rest_framework import serializers

from edstatus.county.scores import BEDS_AND_COUNTS
from edstatus.county.selectors import last_known_county
from edstatus.hospitals import selectors
from edstatus.hospitals.board import Status
from edstatus.hospitals.models import Closure, Report, Spell
from edstatus.web.api import Exact, ReasonSerializer, Serializer, represent
from edstatus.web.api_input import Count


def hospital_field(**options: Any) -> "serializers.SlugRelatedField[Any]":
    return serializers.SlugRelatedField("slug", queryset=selectors.hospitals(), **options)


class NoticeSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    text = serializers.CharField()
    posted_at = serializers.DateTimeField(read_only=True)


class AdvisorySerializer(NoticeSerializer):
    confirmed_at = serializers.DateTimeField(read_only=True)
    cleared_at = serializers.DateTimeField(read_only=True, allow_null=True)


class FlagSerializer(Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    since = serializers.DateTimeField()
    lapses_at = serializers.DateTimeField(allow_null=True)


class SpellSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    hospital = serializers.CharField(source="hospital.slug", read_only=True)
    status = serializers.CharField(help_text="The key of one of the county file's statuses.")
    state = serializers.ChoiceField(["requested", "in_force", *Spell.End.values], read_only=True)
    asked_at = serializers.DateTimeField(read_only=True)
    began_at = serializers.DateTimeField(read_only=True, allow_null=True)
    lapses_at = serializers.DateTimeField(read_only=True, allow_null=True)
    ended_at = serializers.DateTimeField(read_only=True, allow_null=True)


class StatusSerializer(Serializer):
    slug = serializers.CharField()
    name = serializers.CharField()
    status = serializers.ChoiceField(["open", "closed"])
    score = serializers.IntegerField(allow_null=True, help_text="Null when never reported, or too old to trust.")
    load = serializers.ChoiceField(["unknown", "normal", "full", "overloaded"])
    overdue = serializers.BooleanField()
    updated_at = serializers.DateTimeField(allow_null=True)
    interval_minutes = serializers.IntegerField()
    attended = serializers.BooleanField(help_text="Whether any of its staff has the portal open.")
    closed_since = serializers.DateTimeField(allow_null=True)
    closure_reason = serializers.CharField(allow_blank=True)
    advisories = NoticeSerializer(many=True)
    band = serializers.CharField(help_text="The county's own word for the score.")
    statuses = serializers.ListField(child=serializers.CharField(), help_text="Such as diversion. It is still open.")
    status_details = FlagSerializer(source="flags", many=True)


class BoardSerializer(Serializer):
    hospitals = StatusSerializer(many=True)


@lru_cache(maxsize=1024)
def status_json(status: Status) -> dict[str, Any]:
    return represent(StatusSerializer, status)


class _Signature(Serializer):
    id = serializers.IntegerField(read_only=True)
    phoned_in_by = serializers.CharField(required=False, allow_blank=True)
    score = serializers.IntegerField(read_only=True)
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)
    reported_at = serializers.DateTimeField(read_only=True)
    signed_by = serializers.CharField(source="signed_by.username", read_only=True)


class ReportSerializer(_Signature):
    def get_fields(self) -> dict[str, "serializers.Field[Any, Any, Any, Any]"]:
        """With one for each input of the county's score."""
        county, figures = last_known_county(), {}
        for each in (county.score.inputs if county.score else ()) if county else BEDS_AND_COUNTS:
            number = serializers.FloatField if each.decimals else Count
            figures[each.key] = number(min_value=each.least, max_value=each.most)
        return {**figures, **super().get_fields()}

    def to_representation(self, report: Report) -> dict[str, Any]:
        """With the figures of the score that the county had when it was made."""
        signed = represent(_Signature, report)
        return {"id": signed["id"], **report.census, **signed}


class IntervalSerializer(Exact):
    minutes = Count(min_value=1, help_text="At most the county's usual interval.")
    hospital = hospital_field(required=False, allow_null=True, help_text="Leave out for every hospital.")


class ClosureSerializer(ReasonSerializer):
    id = serializers.IntegerField(read_only=True)
    hospital = serializers.CharField(source="hospital.slug", read_only=True)
    state = serializers.ChoiceField(Closure.State.values, read_only=True)
    cdph_notified = serializers.BooleanField(required=False, help_text="EMS staff send true to close at once.")
    requested_at = serializers.DateTimeField(read_only=True)
    decided_at = serializers.DateTimeField(read_only=True, allow_null=True)
    ready_at = serializers.DateTimeField(read_only=True, allow_null=True)
    ended_at = serializers.DateTimeField(read_only=True, allow_null=True)
    end_reason = serializers.CharField(read_only=True)


class ApprovalSerializer(Serializer):
    cdph_notified = serializers.BooleanField()
    reason = serializers.CharField(required=False, help_text="Rewords the hospital's reason for the board.")


class AnswerSerializer(Serializer):
    hospital = serializers.CharField(source="hospital.slug")
    answered_at = serializers.DateTimeField(source="report.reported_at", allow_null=True)


class AlertSerializer(Exact):
    id = serializers.IntegerField(read_only=True)
    reason = serializers.CharField(required=False, allow_blank=True)
    hospitals = hospital_field(many=True, required=False, write_only=True, help_text="Leave out for every hospital.")
    issued_at = serializers.DateTimeField(read_only=True)
    ended_at = serializers.DateTimeField(read_only=True, allow_null=True)
    answers = AnswerSerializer(many=True, read_only=True)
