"""Policies, complaints and training."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.http import content_disposition_header

from destinations.records import forms, selectors, services
from destinations.records.models import Policy
from edstatus.accounts.roles import EMS, PEOPLE, REPORTERS
from edstatus.county.selectors import current_county
from edstatus.hospitals.reporting import ReportPage, WholeForm
from edstatus.hospitals.selectors import hospitals
from edstatus.web.forms import Form
from edstatus.web.limits import ROOM_FOR_THE_FORM
from edstatus.web.reports import Cell, Table, action
from edstatus.web.templatetags.portal import stamp
from edstatus.web.views import FormPage, SignedIn


class Policies(ReportPage):
    title = "Internal policies"
    links = [("File a policy", "new-policy", False)]

    def tables(self) -> list[Table]:
        filed = list(Policy.objects.defer("pdf").select_related("filed_by").order_by("-pk"))
        newest: list[list[object]] = []
        earlier: list[list[object]] = []
        for hospital in [self.hospital] if self.hospital else hospitals():
            rows: list[list[object]] = [
                [hospital.name, Cell(stamp(each.filed_at), reverse("policy", args=[each.pk])), each.filed_by]
                for each in filed
                if each.hospital_id == hospital.pk
            ]
            newest += rows[:1] or [[hospital.name, "None on file", ""]]
            earlier += rows[1:]
        headers = ["Hospital", "PDF filed", "By"]
        return [Table("In force", headers, newest), Table("Earlier", headers, earlier)]


class NewPolicy(FormPage):
    largest_body = services.LARGEST_PDF + ROOM_FOR_THE_FORM
    roles = REPORTERS
    title = "File an internal status policy"
    plain = True

    def form(self, **bound: Any) -> Form:
        form = forms.PolicyForm(**bound)
        if not self.user.is_ems:
            del form.fields["hospital"]
        return form

    def perform(self, values: dict[str, Any]) -> str:
        hospital = values.get("hospital") or get_object_or_404(hospitals(), pk=self.user.organization_id)
        services.file_policy(actor=self.user, hospital=hospital, pdf=values["pdf"])
        return "The policy is on file."

    def back(self) -> str:
        return reverse("policies")


class PolicyFile(SignedIn):
    roles = REPORTERS

    def get(self, request: HttpRequest) -> HttpResponse:
        policy = selectors.policy_for(self.user, self.kwargs["pk"])
        pdf = services.download_policy(actor=self.user, policy=policy)
        disposition = content_disposition_header(True, f"{policy.hospital.slug}-policy-{policy.filed_at:%Y-%m-%d}.pdf")
        return HttpResponse(pdf, "application/pdf", headers={"Content-Disposition": disposition})


class Complaints(ReportPage):
    roles = PEOPLE
    title = "Complaints"
    form_class = WholeForm
    links = [("Write a complaint", "new-complaint", False)]

    def tables(self) -> list[Table]:
        rows = [
            [
                *(each, each.day, each.hospital, f"{each.filed_by}, {each.filed_by.organization}", each.text),
                each.outcome
                or (action("Enter it", reverse("close-complaint", args=[each.pk])) if self.user.is_ems else "Open"),
            ]
            for each in self.some(selectors.complaints_for(self.user))
        ]
        headers = ["Number", "Date", "Hospital", "From", "What happened", "Outcome"]
        return [Table("Newest first", headers, rows, empty="None. To make one, press Write a complaint.")]


class NewComplaint(FormPage):
    roles = PEOPLE
    form_class = forms.ComplaintForm
    title = "Write a complaint"
    lead = "For the EMS agency to investigate. If anyone is at risk now, contact on-call staff first."
    button = "Send"

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.complain(actor=self.user, **values)} is filed. Its outcome will appear here."

    def back(self) -> str:
        return reverse("complaints")


class CloseComplaint(FormPage):
    roles = EMS
    form_class = forms.OutcomeForm

    def load(self) -> None:
        self.complaint = selectors.complaint_for(self.user, self.kwargs["pk"])
        self.title, self.lead = str(self.complaint), self.complaint.text

    def perform(self, values: dict[str, Any]) -> str:
        services.close_complaint(actor=self.user, complaint=self.complaint, **values)
        return "The outcome is saved."

    def back(self) -> str:
        return reverse("complaints")


class TrainingList(ReportPage):
    title = "Training"

    def tables(self) -> list[Table]:
        county, rows = current_county(), []
        for each in self.some(selectors.trainees(self.hospital)):
            trained = each.training.day if hasattr(each, "training") else None
            again = trained and selectors.retraining_day(trained, county)
            state = "DUE" if not trained or (again and again <= timezone.localdate()) else "Up to date"
            step = [action("Record", reverse("record-training", args=[each.pk]))] * self.user.is_ems
            rows.append(
                [each.name, each.organization, each.get_role_display(), trained or "Never", again, state, *step]
            )
        headers = ["Name", "Belongs to", "Role", "Trained", "Next due", "State", *[""] * self.user.is_ems]
        again_after = f", and again after {county.retrain_months} months" if county.retrain_months else ""
        return [Table("Due first", headers, rows, note=f"Training is due for anyone who has had none{again_after}.")]


class RecordTraining(FormPage):
    roles = EMS

    def load(self) -> None:
        self.trainee = selectors.trainee_for(self.user, self.kwargs["pk"])
        self.title = f"Training of {self.trainee}"

    def form(self, **bound: Any) -> Form:
        return forms.TrainingForm(initial={"day": timezone.localdate()}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        services.record_training(actor=self.user, user=self.trainee, **values)
        return f"The training of {self.trainee} is recorded."

    def back(self) -> str:
        return reverse("training")
