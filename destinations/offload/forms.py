from collections.abc import Iterable
from typing import Any

from django import forms

from destinations.offload.apot import as_written
from destinations.offload.models import Destination, Sentinel
from destinations.offload.reading.columns import COLUMNS
from edstatus.files.columns import Layout
from edstatus.hospitals.selectors import hospitals
from edstatus.web.columns import column_fields
from edstatus.web.forms import Form, day_field, one_choice, text_field


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadForm(Form):
    uploads = forms.Field(
        label="ePCR files",
        help_text="NEMSIS 3.4 or 3.5 XML, CSV, Excel, or zips of them, up to 2 GB unpacked. You see a preview first. "
        "No patient's details are kept, and the files are deleted once imported or discarded.",
        widget=SeveralFiles,
        required=False,
    )


class ColumnsForm(Form):
    def __init__(self, layout: Layout, **bound: Any) -> None:
        super().__init__(**bound)
        self.fields |= column_fields(COLUMNS, layout)


class MatchForm(Form):
    """A field for each destination, named by its id."""

    def __init__(self, destinations: Iterable[Destination], **bound: Any) -> None:
        super().__init__(**bound)
        for each in destinations:
            self.fields[str(each.pk)] = forms.ModelChoiceField(
                hospitals(),
                label=as_written(each.name, each.code),
                initial=each.hospital_id,
                empty_label="None of ours",
                required=False,
            )


class DisputeForm(Form):
    reason = text_field(
        "What is wrong with it?", "Give the true times if you have them, and no patient's name.", rows=3
    )


class RulingForm(Form):
    state = one_choice(
        "Decision", [("upheld", "Uphold: leave the record out"), ("rejected", "Reject: it still counts")]
    )
    outcome = text_field("Reason", rows=3)


class EventForm(Form):
    kind = one_choice("Kind", [(each.value, each.label) for each in Sentinel.ENTERED])
    hospital = forms.ModelChoiceField(hospitals(), empty_label="Choose")
    day = day_field("Date")
    text = text_field("What happened", "The hospital can read this. Give no patient's name.", rows=3)


class FindingForm(Form):
    finding = text_field("Finding", "The hospital can read this.", rows=4)
