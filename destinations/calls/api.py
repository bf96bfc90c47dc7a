from collections.abc import Callable
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.calls import fleet, likeness, selectors
from destinations.calls.forms import IntakeForm
from destinations.calls.models import Assignment, Call, Post
from destinations.calls.plan_names import plan_named
from destinations.calls.services import dispatching, duplicates, intake, responding
from destinations.calls.situation import Situation
from destinations.transports.models import Unit
from edstatus.accounts.roles import CREWS, DECIDERS, DISPATCH, Roles
from edstatus.county.geography import Point
from edstatus.web.api import ApiView, Serializer, by_id, lists
from edstatus.web.api_schema import JSON, Schema
from edstatus.web.navigation import is_offered


def _shape(name: str, field: forms.Field) -> dict[str, Any]:
    """An intake field, in the OpenAPI description. Null clears it."""
    shape: dict[str, Any] = {"type": ["string", "null"], "title": field.label or ""}
    if isinstance(field, forms.BooleanField):
        return shape | {"type": ["boolean", "null"]}
    if isinstance(field, forms.FloatField):
        return shape | {"type": ["number", "null"], "minimum": field.min_value, "maximum": field.max_value}
    if name in ("age", "patients"):
        return shape | {"type": ["number", "string", "null"], "description": 'Or the caller\'s words, such as "2-3".'}
    if isinstance(field, forms.ChoiceField):
        return shape | {"enum": [*dict.fromkeys(str(key) for key, _ in field.widget.choices), None]}
    return shape | ({"description": f"Cut at {intake.TEXTS[name]}, with a warning."} if name in intake.TEXTS else {})


def _misfit(field: forms.Field, value: object) -> str | None:
    """A form expects text. It would read "no" as a tick, and store a list as Python writes it."""
    if isinstance(field, forms.BooleanField):
        return None if value in (True, False, None, "true", "false", "") else "Send true or false."
    return "Send text or a number." if isinstance(value, bool | list | dict) else None


class IntakeSchema(Schema):
    def get_request_serializer(self) -> Any:
        fields = IntakeForm(plan_named(selectors.plan_in_force()), None).fields
        properties = {name: _shape(name, field) for name, field in fields.items()}
        about = "The intake form's fields, and the questions of the plan in force."
        return {JSON: {"type": "object", "description": about, "properties": properties}}


class CallSummarySerializer(Serializer):
    id = serializers.IntegerField()
    received_at = serializers.DateTimeField()
    location = serializers.CharField()
    nature = serializers.CharField()
    determinant = serializers.CharField()
    mode = serializers.CharField()
    priority = serializers.CharField()
    outcome = serializers.CharField(help_text="Empty while it is open.")


class AssignmentSerializer(Serializer):
    id = serializers.IntegerField()
    unit = serializers.IntegerField(source="unit_id")
    step = serializers.CharField()
    mode = serializers.CharField()
    transport = serializers.IntegerField(source="transport_id", allow_null=True)
    closer = serializers.BooleanField(help_text="It was sent as the closer unit.")
    called_away = serializers.BooleanField(help_text="It left with a patient who is not this call's.")


class ResourceSerializer(Serializer):
    unit = serializers.IntegerField(source="unit.pk")
    name = serializers.CharField(source="unit.name")
    kind = serializers.CharField(source="post.kind")
    state = serializers.CharField()
    minutes = serializers.FloatField(allow_null=True, help_text="To the scene, from where it was at `located_at`.")
    travel = serializers.CharField(help_text="The source of the minutes.")
    located_at = serializers.DateTimeField(source="fix.at", allow_null=True, default=None)
    pageable = serializers.BooleanField()


class CallSerializer(CallSummarySerializer):
    position = serializers.DictField(child=serializers.FloatField(), allow_null=True)
    located_by = serializers.CharField(help_text="address, map or coordinates. Empty when it is not exact.")
    waiting_for = serializers.CharField(help_text="Such as Uncovered. Empty while it has its units.")
    units = ResourceSerializer(many=True, help_text="The nearest first. For dispatch only, as are the next two.")
    closer = serializers.IntegerField(allow_null=True, help_text="A free unit much nearer than those of the plan.")
    similar = serializers.ListField(child=serializers.IntegerField(), help_text="Calls that this may repeat.")
    details = serializers.DictField()
    assignments = AssignmentSerializer(many=True)
    proposed = serializers.ListField(child=serializers.IntegerField(), help_text="Units to send.")
    prompts = serializers.ListField(child=serializers.CharField())
    marks = serializers.ListField(child=serializers.CharField(), help_text="Those open to you now.")
    warnings = serializers.ListField(child=serializers.CharField())


def _why() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, default="")


class SendSerializer(Serializer):
    units = serializers.ListField(child=by_id(Unit))
    why = _why()


class CallNoteSerializer(Serializer):
    text = serializers.CharField()
    safety = serializers.BooleanField(default=False)
    paged = serializers.BooleanField(default=False)


class MarkSerializer(Serializer):
    key = serializers.CharField()


class PrioritySerializer(Serializer):
    mode = serializers.CharField()
    priority = serializers.CharField(allow_blank=True)
    asker = serializers.CharField(default="dispatch", help_text="dispatch, law, public, or an assignment's id.")
    why = _why()


class UnitStampSerializer(Serializer):
    assignment = by_id(Assignment)
    step = serializers.ChoiceField(Assignment.Step.choices)


class DirectSerializer(Serializer):
    assignment = by_id(Assignment)
    order = serializers.ChoiceField(["emergency", "downgraded", "cancel"])
    asker = serializers.CharField(default="dispatch")
    why = _why()


class CallOutcomeSerializer(Serializer):
    outcome = serializers.ChoiceField(Call.Outcome.choices)
    why = _why()


class DuplicateSerializer(Serializer):
    of = by_id(Call, help_text="The call that stays open.")


class PostSerializer(Serializer):
    latitude = serializers.FloatField(min_value=-90, max_value=90)
    longitude = serializers.FloatField(min_value=-180, max_value=180)
    kind = serializers.ChoiceField(Post.Kind.choices, required=False)
    in_service = serializers.BooleanField(allow_null=True, required=False)


class Dispatching(ApiView):
    roles = DECIDERS

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.plan = plan_named(selectors.plan_in_force())

    def described(self, call: Call, refusal: str = "") -> dict[str, Any]:
        user, dispatching = self.user, self.user.role in DISPATCH
        in_transaction = self.request.method == "POST" and "Idempotency-Key" in self.request.headers
        now = Situation.on_screen(Call.objects.get(pk=call.pk), ask=dispatching and not in_transaction)
        call, similar = now.call, likeness.similar_to(now.call) if dispatching else []
        hidden = () if selectors.sees_caller(user, call) else intake.PRIVATE
        shown = [name for name in (*intake.DETAILS, "patients_said", "age_said") if name not in hidden]
        return CallSummarySerializer(call).data | {
            **{name: getattr(call, name) for name in ("position", "located_by", "waiting_for")},
            "details": {name: getattr(call, name) for name in shown} | call.answers,
            "assignments": AssignmentSerializer(now.sent, many=True).data,
            "proposed": [each.unit.pk for each in now.proposals.values() if each],
            "units": ResourceSerializer(now.units if dispatching else [], many=True).data,
            "closer": now.closer.near.unit.pk if dispatching and now.closer else None,
            "similar": [each.call.pk for each in similar],
            "prompts": [f"{text} ({clause})" for text, clause in now.response.prompts],
            "marks": [each.key for each in selectors.marks_for(user, call, now.response)],
            "warnings": [*filter(None, [refusal]), *now.warnings, *map(str, similar)],
        }

    def details(self, call: Call | None) -> dict[str, Any]:
        """Those that were given, checked as the console checks them."""
        given = self.request.data
        form = IntakeForm(call.plan if call else self.plan, call, data=given)
        if unknown := given.keys() - form.fields.keys():
            raise ValidationError(dict.fromkeys(unknown, "No such field; check its spelling."))
        if misfits := {name: cause for name in given if (cause := _misfit(form.fields[name], given[name]))}:
            raise ValidationError(misfits)
        if not form.is_valid():
            raise ValidationError(dict(form.errors.as_data()))
        return form.values_of(given)


class Calls(Dispatching):
    posters = DISPATCH
    schema = IntakeSchema()

    @lists(CallSummarySerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.calls_for(self.user), CallSummarySerializer)

    @extend_schema(responses={201: CallSerializer})
    def post(self, request: Request) -> Response:
        """Nothing that a caller says stops the call. What cannot be kept as it was typed gives a warning."""
        return Response(self.described(*intake.take_call(actor=self.user, details=self.details(None))), 201)


class OneCall(Dispatching):
    posters = DISPATCH
    schema = IntakeSchema()

    @extend_schema(responses=CallSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(self.described(selectors.call_for(self.user, pk)))

    @extend_schema(responses=CallSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        call = selectors.call_for(self.user, pk)
        refusal = intake.update_call(actor=self.user, call=call, details=self.details(call))
        return Response(self.described(call, refusal))


class PostUnit(Dispatching):
    roles = DISPATCH | CREWS

    @extend_schema(request=PostSerializer, responses={204: None})
    def put(self, request: Request, pk: int) -> Response:
        """Where a unit is. A vehicle's locator may call it. Only dispatch can give the other two fields."""
        unit, values = get_object_or_404(Unit, pk=pk, active=True), self.read(PostSerializer)
        point = Point(latitude=values.pop("latitude"), longitude=values.pop("longitude"))
        responding.post_unit(actor=self.user, unit=unit, point=point, **values)
        return Response(status=204)


class Send(Dispatching):
    roles = DISPATCH

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Here, since an Idempotency-Key puts the whole of `post` in a transaction.
        call = Call.objects.filter(pk=kwargs["pk"]).first()
        self.drives = fleet.drives_to(call.point if call else None)

    @extend_schema(request=SendSerializer, responses=CallSerializer, description=dispatching.send.__doc__)
    def post(self, request: Request, pk: int) -> Response:
        call = selectors.call_for(self.user, pk)
        dispatching.send(actor=self.user, call=call, drives=self.drives, **self.read(SendSerializer))
        return Response(self.described(call))


def _step(service: Callable[..., None], roles: Roles, body: type[Serializer]) -> Callable[..., HttpResponseBase]:
    class Step(Dispatching):
        @extend_schema(request=body, responses=CallSerializer, description=service.__doc__)
        def post(self, request: Request, pk: int) -> Response:
            call = selectors.call_for(self.user, pk)
            service(actor=self.user, call=call, **self.read(body))
            return Response(self.described(call))

    Step.roles = roles
    return Step.as_view()


STEPS: dict[str, Callable[..., HttpResponseBase]] = {
    "send": Send.as_view(),
    "note": _step(intake.add_note, DECIDERS, CallNoteSerializer),
    "mark": _step(intake.mark, DECIDERS, MarkSerializer),
    "priority": _step(dispatching.reprioritize, DISPATCH, PrioritySerializer),
    "stamp": _step(responding.stamp, DISPATCH | CREWS, UnitStampSerializer),
    "direct": _step(dispatching.direct, DISPATCH | CREWS, DirectSerializer),
    "close": _step(dispatching.close, DISPATCH, CallOutcomeSerializer),
    "duplicate": _step(duplicates.close_as_duplicate, DISPATCH, DuplicateSerializer),
}


def hide_when_off(endpoints: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """For the OpenAPI description."""
    return [each for each in endpoints if is_offered("calls") or not each[0].startswith("/api/v1/calls/")]
