from functools import partial

from django.utils.decorators import method_decorator
from django.views.decorators.http import conditional_page
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import EMS, EVERYONE, REPORTERS
from edstatus.core.errors import one_of
from edstatus.county.selectors import current_county
from edstatus.hospitals import selectors
from edstatus.hospitals.board import board, in_area
from edstatus.hospitals.models import UpdateAlert
from edstatus.hospitals.serializers import (
    AdvisorySerializer,
    AlertSerializer,
    ApprovalSerializer,
    BoardSerializer,
    ClosureSerializer,
    IntervalSerializer,
    ReportSerializer,
    status_json,
)
from edstatus.hospitals.services import advisories, alerts, closures, reminders, reports
from edstatus.web.api import ApiView, ReasonSerializer, lists, represent, step
from edstatus.web.signed import SignedApiView

IF_NONE_MATCH = OpenApiParameter("If-None-Match", location=OpenApiParameter.HEADER, description="An earlier `ETag`.")
UNCHANGED = OpenApiResponse(description="The board is as it was when that `ETag` was given.")


@method_decorator(conditional_page, name="dispatch")
class Board(ApiView):
    roles = EVERYONE

    @extend_schema(
        parameters=[OpenApiParameter("area"), IF_NONE_MATCH], responses={200: BoardSerializer, 304: UNCHANGED}
    )
    def get(self, request: Request) -> Response:
        county, area = current_county(), request.query_params.get("area", "")
        if area:
            one_of("area", area, county.areas, missing="")
        return Response({"hospitals": [status_json(each) for each in in_area(county, board(county), area)]})


class Census(SignedApiView):
    roles = REPORTERS

    def needs_signature(self) -> bool:
        """As on the page (Appendix 3, III.E)."""
        return current_county().sign_updates and not self.user.is_ems

    @lists(ReportSerializer)
    def get(self, request: Request, slug: str) -> Response:
        hospital = selectors.hospital_for(self.user, slug)
        return self.paged(hospital.reports.select_related("signed_by"), ReportSerializer)

    @extend_schema(request=ReportSerializer, responses={201: ReportSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """An unusual census is stored, and comes back with `warnings`."""
        hospital, census = selectors.hospital_for(self.user, slug), self.read(ReportSerializer)
        caller = census.pop("phoned_in_by", "")
        report = reports.submit_report(actor=self.user, hospital=hospital, census=census, phoned_in_by=caller)
        return Response(represent(ReportSerializer, report), status=201)


class Interval(ApiView):
    roles = EMS

    @extend_schema(request=IntervalSerializer, responses=IntervalSerializer)
    def put(self, request: Request) -> Response:
        values = self.read(IntervalSerializer)
        reminders.set_interval(actor=self.user, **values)
        return Response(IntervalSerializer(values).data)


class Advisories(ApiView):
    roles = REPORTERS

    @lists(AdvisorySerializer)
    def get(self, request: Request, slug: str) -> Response:
        return self.paged(selectors.hospital_for(self.user, slug).advisories.all(), AdvisorySerializer)

    @extend_schema(request=AdvisorySerializer, responses={201: AdvisorySerializer})
    def post(self, request: Request, slug: str) -> Response:
        hospital = selectors.hospital_for(self.user, slug)
        advisory = advisories.post_advisory(actor=self.user, hospital=hospital, **self.read(AdvisorySerializer))
        return Response(AdvisorySerializer(advisory).data, status=201)


class Closures(ApiView):
    roles = REPORTERS

    @lists(ClosureSerializer)
    def get(self, request: Request, slug: str) -> Response:
        return self.paged(selectors.hospital_for(self.user, slug).closures.all(), ClosureSerializer)

    @extend_schema(request=ClosureSerializer, responses={201: ClosureSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Request a closure. The hospital stays open until EMS staff approve."""
        hospital, values = selectors.hospital_for(self.user, slug), self.read(ClosureSerializer)
        if self.user.is_ems and values.get("cdph_notified"):
            closure = closures.close_hospital(actor=self.user, hospital=hospital, **values)
        else:
            closure = closures.request_closure(actor=self.user, hospital=hospital, reason=values["reason"])
        return Response(ClosureSerializer(closure).data, status=201)


class Alerts(ApiView):
    roles = EMS

    @lists(AlertSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(UpdateAlert.objects.prefetch_related("answers__hospital", "answers__report"), AlertSerializer)

    @extend_schema(request=AlertSerializer, responses={201: AlertSerializer})
    def post(self, request: Request) -> Response:
        """Issue an Emergency Update Alert."""
        alert = alerts.issue_alert(actor=self.user, **self.read(AlertSerializer))
        return Response(AlertSerializer(alert).data, status=201)


advisory_step = partial(step, name="advisory", find=selectors.advisory_for, answer=AdvisorySerializer)
confirm_advisory = advisory_step(advisories.confirm_advisory, REPORTERS)
clear_advisory = advisory_step(advisories.clear_advisory, REPORTERS)

closure_step = partial(step, name="closure", find=selectors.closure_for, answer=ClosureSerializer)
approve_closure = closure_step(closures.approve_closure, EMS, body=ApprovalSerializer)
deny_closure = closure_step(closures.deny_closure, EMS, body=ReasonSerializer)
lift_closure = closure_step(closures.lift_closure, EMS, body=ReasonSerializer)
keep_closed = closure_step(closures.keep_closed, EMS)
withdraw_closure = closure_step(closures.withdraw_closure, REPORTERS)
ask_to_reopen = closure_step(closures.ask_to_reopen, REPORTERS)

end_alert = step(alerts.end_alert, EMS, name="alert", find=selectors.alert_for, answer=AlertSerializer)
