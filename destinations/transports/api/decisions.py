from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.transports import selectors, services
from destinations.transports.models import Decision
from destinations.transports.options import options
from destinations.transports.question import Question
from edstatus.accounts.roles import DECIDERS
from edstatus.core.api import ApiView, Serializer


class OptionSerializer(Serializer):
    hospital = serializers.CharField()
    name = serializers.CharField()
    minutes = serializers.IntegerField(help_text="An estimate from the straight-line distance.")
    score = serializers.IntegerField(allow_null=True)
    scored_at = serializers.DateTimeField(allow_null=True)
    closed = serializers.BooleanField()
    suitable = serializers.BooleanField()
    advisories = serializers.ListField(child=serializers.CharField())
    why = serializers.CharField(allow_null=True, help_text="Why it ranks lower. Null for the destination.")


class DecisionSerializer(Serializer):
    id = serializers.IntegerField()
    destination = serializers.CharField(allow_null=True)
    advise = serializers.CharField(allow_null=True, help_text="A hospital that the patient must be told of.")
    reasons = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    closest = serializers.CharField(allow_null=True, help_text="In an emergency, when it is not the destination.")
    options = OptionSerializer(many=True)
    made_at = serializers.DateTimeField()
    county_version = serializers.IntegerField()
    computed_by = serializers.ChoiceField(Decision.Computer.values)
    scenario = serializers.DictField(help_text="The inputs, as a line for `edstatus decide`.")

    def to_representation(self, instance: Decision) -> dict[str, Any]:
        stored = {"id": instance.pk, "made_at": instance.made_at, "computed_by": instance.computed_by}
        inputs = {"county_version": instance.county_version_id, "scenario": instance.inputs}
        return super().to_representation(
            vars(instance.recommendation) | stored | inputs | {"options": options(instance)}
        )


class Decisions(ApiView):
    roles = DECIDERS

    @extend_schema(request=Question, responses={201: DecisionSerializer})
    def post(self, request: Request) -> Response:
        """Recommend a destination from the board as it is now."""
        decision = services.recommend(actor=self.user, question=request.data)
        return Response(DecisionSerializer(decision).data, status=201)


class OneDecision(ApiView):
    roles = DECIDERS

    @extend_schema(responses=DecisionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(DecisionSerializer(selectors.decision_for(self.user, pk)).data)
