from typing import Any

from django.db.models import Max, Min
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.offload import selectors
from destinations.offload.forms import ColumnsForm, MatchForm, UploadForm
from destinations.offload.models import Batch
from destinations.offload.reading.columns import COLUMNS
from destinations.offload.reading.files import LARGEST_UNPACKED
from destinations.offload.services import imports
from edstatus.accounts.roles import EMS
from edstatus.web.choices import sharing_choices
from edstatus.web.forms import Form
from edstatus.web.limits import ROOM_FOR_THE_FORM
from edstatus.web.reports import Table, minutes_and_seconds
from edstatus.web.views import FormPage, button


def address_of(batch: Batch, *_: object) -> str:
    return reverse("import", args=[batch.pk])


class Imports(FormPage):
    largest_body = LARGEST_UNPACKED + ROOM_FOR_THE_FORM
    roles = EMS
    template = "offload/imports.html"
    form_class = UploadForm

    def submit(self, form: Form) -> HttpResponse:
        """Not through `once`, whose transaction would be held for as long as the files take to store."""
        return redirect(address_of(imports.upload(actor=self.user, files=self.request.FILES.getlist("uploads"))))


class Import(FormPage):
    """Its progress, then its columns if need be, then its preview. `?columns=0` changes those of its first layout."""

    roles = EMS
    template = "offload/import.html"

    def load(self) -> None:
        self.batch, self.places = selectors.batch_for(self.user, self.kwargs["pk"]), selectors.Places()
        self.layouts = self.batch.read_as or [COLUMNS.layout("", self.batch.headers, {})] * bool(self.batch.headers)
        numbers = {str(n): n for n in range(len(self.layouts)) if self.batch.state == Batch.State.PREVIEW}
        asked = numbers.get(self.request.GET.get("columns", ""))
        self.choosing, self.layout = asked is not None or self.batch.state == Batch.State.NEEDS_COLUMNS, asked or 0
        if self.request.method == "POST" and "columns" in self.request.GET and not self.choosing:
            raise Http404  # or a form of columns that is sent late would be taken for the confirmation
        self.button = "Read it with these" if self.choosing else "Import these records"

    def form(self, **bound: Any) -> Form:
        if self.choosing:
            return ColumnsForm(self.layouts[self.layout], **bound)
        previewing = self.batch.state == Batch.State.PREVIEW
        return sharing_choices(
            MatchForm(selectors.unknown_destinations(self.places, self.batch) if previewing else [], **bound)
        )

    def context(self) -> dict[str, Any]:
        if self.choosing:
            return {"batch": self.batch, "layout": self.layouts[self.layout]}
        if self.batch.state not in (Batch.State.PREVIEW, Batch.State.IMPORTED):
            return {"batch": self.batch}
        tally = selectors.tally(self.batch.offloads.all(), self.places)
        rows = [[name, each.count, minutes_and_seconds(each.p90)] for name, each in sorted(tally.hospitals.items())]
        left_out = selectors.rows_left_out(self.batch, tally)
        return {
            "batch": self.batch,
            "reasons": left_out,
            "layouts": [(each, COLUMNS.read_as(each)) for each in self.layouts],
            "tally": tally,
            "left_out": sum(each["rows"] for each in left_out),
            "days": self.batch.offloads.aggregate(first=Min("day"), last=Max("day")),
            "novelty": selectors.novelty(self.batch) if self.batch.state == Batch.State.PREVIEW else {},
            "table": Table("Counted", ["Destination", "Offloads", "90th percentile"], rows),
        }

    def perform(self, values: dict[str, Any]) -> str:
        if self.choosing:
            imports.choose_columns(actor=self.user, batch=self.batch, columns=values, layout=self.layout)
            return ""
        imports.match(actor=self.user, matches={int(pk): each for pk, each in values.items()})
        imports.confirm(actor=self.user, batch=self.batch)
        return "The records are imported."

    def back(self) -> str:
        return address_of(self.batch)


class Matches(FormPage):
    roles = EMS
    title = "Match destinations"
    lead = "These names in the imported files are not in the county file. A match holds for past and future imports."

    def form(self, **bound: Any) -> Form:
        return sharing_choices(MatchForm(selectors.unknown_destinations(selectors.Places()), **bound))

    def perform(self, values: dict[str, Any]) -> str:
        imports.match(actor=self.user, matches={int(pk): each for pk, each in values.items()})
        return "The matches are saved."

    def back(self) -> str:
        return reverse("imports")


undo = button(imports.undo, EMS, name="batch", find=selectors.batch_for, done="The import is undone.", back=address_of)
discard = button(
    imports.discard, EMS, name="batch", find=selectors.batch_for, done="Nothing was imported.", back=address_of
)
