from django import forms
from django.utils import timezone

from edstatus.hospitals.forms import hospital_choice
from edstatus.hospitals.reporting import ScopeForm
from edstatus.hospitals.selectors import hospitals
from edstatus.web.forms import Form, day_field, text_field
from edstatus.web.local_time import LocalTime

LARGEST_STAFF_LIST = 2**20  # which its preview can carry in a form


class MomentForm(ScopeForm):
    at = LocalTime(label="Date and time")

    def defaults(self) -> dict[str, str]:
        now = timezone.localtime()
        return {"at": f"{now:%Y-%m-%dT%H:%M}", "at_fold": str(now.fold)}

    def clean_at(self) -> object:
        at = self.cleaned_data["at"]
        if not (at and 1990 <= at.year <= 2100 and at <= timezone.now()):
            raise forms.ValidationError("Choose a time that has passed.")
        return at

    @property
    def when(self) -> str:
        return f"At {timezone.localtime(self.cleaned_data['at']):%Y-%m-%d %H:%M %Z}"


class PolicyForm(Form):
    hospital = hospital_choice(empty_label="Choose")
    pdf = forms.FileField(
        label="The policy",
        help_text="A PDF of up to 10 MB. Earlier ones are kept.",
        widget=forms.FileInput({"accept": ".pdf"}),
        error_messages={"required": "Choose a file."},
    )


class ComplaintForm(Form):
    hospital = forms.ModelChoiceField(
        hospitals(),
        label="Hospital concerned",
        help_text="Its staff can read the complaint.",
        to_field_name="slug",
        empty_label="None",
        required=False,
    )
    day = day_field("Date it happened")
    text = text_field("What happened", "Give no patient's name.", rows=6)


class OutcomeForm(Form):
    outcome = text_field("Outcome", "The writer and the hospital concerned can read it.", rows=4)


class TrainingForm(Form):
    day = day_field("Date trained")


class StaffForm(Form):
    file = forms.FileField(
        label="Staff list",
        help_text="CSV or Excel, with the columns User name, Name, Role and Organization, and optionally E-mail, "
        "Mobile and Training date. An account that exists is brought up to date.",
        error_messages={"required": "Choose a file."},
    )

    def clean_file(self) -> object:
        if self.cleaned_data["file"].size > LARGEST_STAFF_LIST:
            raise forms.ValidationError("That is over 1 MB. Remove its pictures, or save it as CSV.")
        return self.cleaned_data["file"]


class InviteForm(Form):
    invite = forms.BooleanField(label="Invite whoever has yet to join, by e-mail or text", initial=True, required=False)
