"""An ED's update. Its boxes are the inputs of the county's score."""

from functools import lru_cache
from typing import Any, NamedTuple

from django import forms
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString

from edstatus.accounts.forms import username_field
from edstatus.county.schema import County
from edstatus.county.scores import AnyScore, Input, Score
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import unanswered_by
from edstatus.web.forms import Form, WholeNumber, text_field
from edstatus.web.signed import password_field


class Group(NamedTuple):
    legend: str
    hint: str
    boxes: list[forms.BoundField]


def _box(given: Input) -> forms.Field:
    words: dict[str, Any] = {"label": given.label, "help_text": given.help}
    if given.decimals:
        widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "number"})
        faults = {"required": "Enter a number.", "invalid": "Enter a number in digits, such as 1.5."}
        return forms.FloatField(widget=widget, error_messages=faults, **words)
    return WholeNumber(**words)


class UpdateForm(Form):
    phoned_in_by = text_field("Phoned in by", "Who gave you these figures.")
    username = username_field("Your user name", autocomplete="off")
    # "new-password" keeps a shared workstation's browser from filling in somebody's signature.
    password = password_field("Your password", "new-password")
    # The report that the form started from, to notice one sent from another workstation meanwhile.
    based_on = forms.IntegerField(required=False, widget=forms.HiddenInput({"data-kept": True}))
    confirmed = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, score: AnyScore, *, by_phone: bool = False, signed: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.score = score
        self.fields = {each.key: _box(each) for each in score.inputs} | self.fields
        for name in ([] if by_phone else ["phoned_in_by"]) + ([] if signed else ["username", "password"]):
            del self.fields[name]

    def clean(self) -> None:
        """Report ranges now, so that one pass shows every fault."""
        for each in self.score.inputs:
            if each.key in self.cleaned_data and (fault := each.fault(self.cleaned_data[each.key])):
                self.add_error(each.key, fault)

    def for_preview(self) -> dict[str, Any]:
        """For static/js/score.js, which must give exactly what the server will."""
        inputs = [each.model_dump(include={"key", "least", "most", "decimals"}) for each in self.score.inputs]
        return self.score.for_preview() | {"inputs": inputs, "bands": [dict(each) for each in self.score.bands]}

    def groups(self) -> list[Group]:
        """What to count is from Appendix 3, III.D. A county's own score says it box by box."""
        boxes = [self[each.key] for each in self.score.inputs]
        if not isinstance(self.score, Score):
            return [Group(self.score.name, "", boxes)]
        admitted = (
            "Only with admission orders. "
            "Leave out likely admissions, and private physicians' admissions in the waiting room."
        )
        triaged = "Stop counting a patient once the ED has issued orders."
        return [
            Group("This shift", "", boxes[:1]),
            Group("Admitted, and still in the ED", admitted, [each for each in boxes if "holds" in each.name]),
            Group("Triaged, with no orders yet", triaged, [each for each in boxes if each.name.startswith("esi")]),
        ]


def update_owed(hospital: Hospital, county: County) -> str:
    """Why it should send one at once, if it should: "alert", "overdue" or "first"."""
    if hospital.closed or not county.reports(hospital.slug):
        return ""
    if unanswered_by(hospital.pk):
        return "alert"
    return "overdue" if timezone.now() >= hospital.due_at else "" if hospital.report else "first"


def last_figures(hospital: Hospital) -> dict[str, float]:
    return {**(hospital.report.census if hospital.report else {}), "based_on": hospital.report_id or 0}


@lru_cache(maxsize=256)
def untouched_boxes(score: AnyScore, figures: tuple[tuple[str, float], ...]) -> SafeString:
    """Kept, since a form is slow to draw, and these change only with an update."""
    return render_to_string("hospitals/boxes.html", {"form": UpdateForm(score, initial=dict(figures))})
