from typing import Any

from django.contrib import messages

from destinations.medalerts import forms, selectors
from destinations.medalerts.services import merging
from destinations.medalerts.views.incidents import Running
from edstatus.web.forms import Form
from edstatus.web.views import FormPage


class Merge(Running, FormPage):
    button = "Merge them"
    grave = True

    def load(self) -> None:
        super().load()
        self.title = f"Merge {self.incident.named} into another"
        self.lead = (
            "For one event that was declared twice. Patients, vehicles, answers and both timelines are kept, "
            "and the two counts are not added. Hospitals are told that it is one incident. This cannot be undone."
        )
        if not selectors.merge_targets(self.incident).exists():
            self.lead = "There is no other Med-Alert to merge it into. If it was declared in error, void it."

    def form(self, **bound: Any) -> Form:
        return forms.MergeForm(incident=self.incident, initial={"into": self.request.GET.get("into")}, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        merged = merging.merge(actor=self.user, incident=self.incident, **values)
        self.incident.merged_into = merged.incident
        for warning in merged.warnings:
            messages.warning(self.request, warning)
        return f"{self.incident} is merged into this one."


class Void(Running, FormPage):
    form_class = forms.VoidForm
    button = "It was declared in error: void it"
    grave = True

    def load(self) -> None:
        super().load()
        self.title = f"Void {self.incident.named}"
        usual = "Its count is struck out and its poll stops. Hospitals are told that it was declared in error."
        self.lead = merging.bar_to_voiding(self.incident) or usual

    def perform(self, values: dict[str, Any]) -> str:
        merging.void(actor=self.user, incident=self.incident, **values)
        return "It is void. The hospitals have been told."
