from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.records import selectors, services
from destinations.records.models import Policy
from edstatus.accounts.roles import EMS, PEOPLE, REPORTERS
from edstatus.hospitals.selectors import hospital_for
from edstatus.hospitals.serializers import hospital_field
from edstatus.web.api import ApiView, FileView, Serializer, UploadView, lists, step
from edstatus.web.api_input import Day
from edstatus.web.limits import ROOM_FOR_THE_FORM


class PolicySerializer(Serializer):
    id = serializers.IntegerField(read_only=True)
    pdf = serializers.FileField(write_only=True)
    filed_by = serializers.CharField(source="filed_by.username", read_only=True)
    filed_at = serializers.DateTimeField(read_only=True)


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


class Policies(UploadView):
    roles = REPORTERS
    largest_body = services.LARGEST_PDF + ROOM_FOR_THE_FORM

    @lists(PolicySerializer)
    def get(self, request: Request, slug: str) -> Response:
        """A hospital's internal status policies. The newest is in force."""
        filed = Policy.objects.filter(hospital=hospital_for(self.user, slug))
        return self.paged(filed.defer("pdf").select_related("filed_by"), PolicySerializer)

    @extend_schema(request=PolicySerializer, responses={201: PolicySerializer})
    def post(self, request: Request, slug: str) -> Response:
        hospital = hospital_for(self.user, slug)
        policy = services.file_policy(actor=self.user, hospital=hospital, **self.read(PolicySerializer))
        return Response(PolicySerializer(policy).data, status=201)


class PolicyFile(FileView):
    roles = REPORTERS

    @extend_schema(responses={(200, "application/pdf"): bytes})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Every download is logged."""
        policy = selectors.policy_for(self.user, pk)
        pdf = services.download_policy(actor=self.user, policy=policy)
        disposition = f'attachment; filename="policy-{policy.pk}.pdf"'
        return HttpResponse(pdf, "application/pdf", headers={"Content-Disposition": disposition})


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
