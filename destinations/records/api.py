from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.records import selectors, services
from edstatus.accounts.roles import EMS, PEOPLE
from edstatus.core.api import ApiView, Serializer, lists, step
from edstatus.core.api_input import Day
from edstatus.hospitals.serializers import hospital_field


class ComplaintSerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    hospital = hospital_field(required=False, allow_null=True)
    day = Day()
    text = serializers.CharField()
    outcome = serializers.CharField(read_only=True)


class OutcomeSerializer(Serializer):
    outcome = serializers.CharField()


class TrainingSerializer(Serializer):
    day = Day()


class Complaints(ApiView):
    roles = PEOPLE

    @lists(ComplaintSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.complaints_for(self.user), ComplaintSerializer)

    @extend_schema(request=ComplaintSerializer, responses={201: ComplaintSerializer})
    def post(self, request: Request) -> Response:
        return Response(
            ComplaintSerializer(services.complain(actor=self.user, **self.read(ComplaintSerializer))).data, 201
        )


close_complaint = step(
    services.close_complaint,
    EMS,
    name="complaint",
    find=selectors.complaint_for,
    answer=ComplaintSerializer,
    body=OutcomeSerializer,
)
record_training = step(
    services.record_training,
    EMS,
    name="user",
    find=selectors.trainee_for,
    answer=TrainingSerializer,
    body=TrainingSerializer,
)
