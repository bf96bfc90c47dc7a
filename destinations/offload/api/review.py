from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.offload.api.reports import HOSPITAL, Scoped
from destinations.offload.models import Sentinel
from destinations.offload.quarterly import summary
from destinations.offload.quarterly.figures import Quarter
from destinations.offload.quarterly.sections import sections
from destinations.offload.sentinels import event_for, review_list
from destinations.offload.services import review
from edstatus.accounts.roles import EMS
from edstatus.core.periods import Period
from edstatus.hospitals.reporting import QuarterForm
from edstatus.hospitals.serializers import hospital_field
from edstatus.web.api import ApiView, Serializer
from edstatus.web.api_input import Day

QUARTER = OpenApiParameter("period", description="Such as `2026-Q1`. The present quarter by default.")


class FindingSerializer(Serializer):
    finding = serializers.CharField(help_text="The hospital can read this.")


class SentinelSerializer(FindingSerializer):
    quarter = serializers.SerializerMethodField()
    key = serializers.CharField()
    kind = serializers.ChoiceField(Sentinel.Kind.choices)
    hospital = serializers.CharField(source="hospital.slug", allow_null=True, help_text="Null for the county.")
    text = serializers.CharField()

    def get_quarter(self, event: Sentinel) -> str:
        return Period.quarter_of(event.quarter).key


class ReviewSerializer(Serializer):
    events = SentinelSerializer(many=True)


class NewSentinelSerializer(Serializer):
    kind = serializers.ChoiceField([(each.value, each.label) for each in Sentinel.ENTERED])
    hospital = hospital_field()
    day = Day()
    text = serializers.CharField()


class Review(Scoped):
    posters = EMS
    form_class = QuarterForm

    @extend_schema(parameters=[HOSPITAL, QUARTER], responses=ReviewSerializer)
    def get(self, request: Request) -> Response:
        """A quarter's sentinel events: those that the records show, and those that were entered."""
        form = self.scope()
        return Response(ReviewSerializer({"events": review_list(form.span, form.chosen)}).data)

    @extend_schema(request=NewSentinelSerializer, responses={201: SentinelSerializer})
    def post(self, request: Request) -> Response:
        values = self.read(NewSentinelSerializer)
        event = review.enter_event(actor=self.user, **values | {"kind": str(values["kind"])})
        return Response(SentinelSerializer(event).data, status=201)


@extend_schema_field({"type": ["string", "number", "null"]})
class Cell(serializers.JSONField):
    pass


class ReportTableSerializer(Serializer):
    title = serializers.CharField()
    headers = serializers.ListField(child=serializers.CharField(), help_text="Each with its unit, if it has one.")
    rows = serializers.ListField(child=serializers.ListField(child=Cell()))


class QuarterlyReportSerializer(Serializer):
    summary = serializers.ListField(child=serializers.CharField())
    tables = ReportTableSerializer(many=True)
    method = serializers.ListField(child=serializers.CharField())


class Report(Scoped):
    form_class = QuarterForm

    @extend_schema(parameters=[HOSPITAL, QUARTER], responses=QuarterlyReportSerializer)
    def get(self, request: Request) -> Response:
        """The figures of the quarterly review's charts. One that is unknown is null."""
        form = self.scope()
        quarter, tables = Quarter(form.span, form.chosen), []
        for table in (each.table for each in sections(quarter)):
            headers, *rows = table.data()
            rows = [[None if cell == "" else cell for cell in row] for row in rows]
            tables.append({"title": table.title, "headers": headers, "rows": rows})
        said = [*summary.sentences(quarter), *summary.cautions(quarter)]
        return Response({"summary": said, "tables": tables, "method": quarter.tally.account})


class Finding(ApiView):
    roles = EMS

    @extend_schema(request=FindingSerializer, responses=SentinelSerializer)
    def put(self, request: Request, quarter: str, key: str) -> Response:
        review.record_finding(actor=self.user, event=event_for(quarter, key), **self.read(FindingSerializer))
        return Response(SentinelSerializer(event_for(quarter, key)).data)
