from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.transports import selectors
from destinations.transports.models import Decision
from destinations.transports.options import options
from destinations.transports.question import Question, differs_today
from destinations.transports.roads import Travel
from destinations.transports.services import decisions
from destinations.transports.standing import standing, standing_when_made
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS
from edstatus.core.storage import CANNOT_SAVE
from edstatus.county.selectors import current_county
from edstatus.web.api import ApiView, Serializer, represent


class OptionSerializer(Serializer):
    hospital = serializers.CharField()
    name = serializers.CharField()
    minutes = serializers.IntegerField(help_text="See `travel` for how it was found.")
    score = serializers.IntegerField(allow_null=True)
    scored_at = serializers.DateTimeField(allow_null=True)
    closed = serializers.BooleanField()
    neighbour = serializers.BooleanField(help_text="It is over the county line, and its status is unknown.")
    suitable = serializers.BooleanField()
    advisories = serializers.ListField(child=serializers.CharField())
    why = serializers.CharField(allow_null=True, help_text="Why it ranks lower. Null for the destination.")


class DecisionSerializer(Serializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null if it is not recorded.")
    recorded = serializers.BooleanField(help_text="False, with status 200, while the portal cannot save.")
    destination = serializers.CharField(allow_null=True)
    advise = serializers.CharField(allow_null=True, help_text="A hospital that the patient must be told of.")
    reasons = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    closest = serializers.CharField(allow_null=True, help_text="In an emergency, when it is not the destination.")
    options = OptionSerializer(many=True)
    travel = serializers.ChoiceField([(each.value, each.label) for each in Travel if each.kind == each])
    travel_source = serializers.ChoiceField(Travel.choices, help_text="As `travel`, and more exactly.")
    needs_order = serializers.BooleanField(help_text="Centralized routing: ask on-call staff for the destination.")
    outdated = serializers.CharField(allow_blank=True, help_text="Why it no longer holds, if it does not.")
    today = serializers.CharField(
        allow_null=True, help_text="The hospital that today's rules would give instead, if they would give another."
    )
    located_at = serializers.DateTimeField(help_text="When the unit was at the place that the minutes are from.")
    made_at = serializers.DateTimeField()
    county_version = serializers.IntegerField()
    computed_by = serializers.ChoiceField(Decision.Computer.values)
    scenario = serializers.DictField(help_text="The inputs, as a line for `edstatus decide`.")


def described(decision: Decision, user: User, *, just_made: bool = False) -> Any:
    now = (standing_when_made if just_made else standing)(decision, selectors.routing())
    result = decision.recommendation
    fields = vars(result) | {
        "id": decision.pk,
        "recorded": decision.pk is not None,
        "options": options(decision),
        "travel": decision.travel_source.kind,
        "travel_source": decision.travel,
        "needs_order": now.needs_order,
        "outdated": now.outdated,
        "today": None if just_made else differs_today(decision, current_county()),
        "located_at": decision.located,
        "made_at": decision.made_at,
        "county_version": decision.county_version_id,
        "computed_by": decision.computed_by,
        "scenario": decision.inputs,
    }
    # Under centralized routing the result is a suggestion to on-call staff. The crew gets their order.
    if now.ordered or (now.needs_order and not user.is_ems):
        why = "Ordered by EMS staff" if now.ordered else "Centralized routing: on-call staff give the destination"
        fields |= {"destination": now.destination, "advise": None, "reasons": [why], "warnings": [], "options": []}
        fields["today"] = None
    return represent(DecisionSerializer, fields)


class Deciding(ApiView):
    roles = DECIDERS
    record = True

    def handle_exception(self, exc: Exception) -> Response:
        """If an `Idempotency-Key` cannot be kept, the question is answered and not recorded.

        The first try may have committed, with only its reply lost, so saving it again could store it twice.
        """
        if isinstance(exc, CANNOT_SAVE) and not isinstance(exc, decisions.NotRecorded) and vars(self).pop("post", None):
            self.record = False
            return self.post(self.request, **self.kwargs)
        return super().handle_exception(exc)


class Decisions(Deciding):
    @extend_schema(request=Question, responses={201: DecisionSerializer, 200: DecisionSerializer})
    def post(self, request: Request) -> Response:
        """Recommend a destination from the board as it is now."""
        decision = decisions.recommend(actor=self.user, question=request.data, record=self.record)
        return Response(described(decision, self.user, just_made=True), status=201)


class OneDecision(ApiView):
    roles = DECIDERS

    @extend_schema(responses=DecisionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(described(selectors.decision_for(self.user, pk), self.user))


class SecondThoughts(Deciding):
    @extend_schema(request=Question, responses={201: DecisionSerializer, 200: DecisionSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Decide again for a trip under way. Posting the result to `transports/` changes its destination.

        `location` may be left out while the unit has a fresh position.
        """
        transport = selectors.transport_for(self.user, pk)
        decision = decisions.recommend(actor=self.user, question=request.data, transport=transport, record=self.record)
        return Response(described(decision, self.user), status=201)
