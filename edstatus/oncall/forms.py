from django import forms

from edstatus.accounts.roles import EMS
from edstatus.accounts.selectors import with_role
from edstatus.web.forms import Form, text_field
from edstatus.web.local_time import LocalTime


class ContactForm(Form):
    urgent = forms.TypedChoiceField(
        label="Does it need action now?",
        choices=[("yes", "Urgent: page them now"), ("no", "Routine: it can wait for business hours")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose urgent or routine."},
    )
    text = text_field("Message", "This goes out as a page. Leave out anything that identifies a patient.", rows=4)
    call_back = text_field("Number to call back (optional)")


class DutyForm(Form):
    officer = forms.ModelChoiceField(
        with_role(EMS).order_by("name"), empty_label="Choose", error_messages={"required": "Choose the officer."}
    )
    backup = forms.ModelChoiceField(
        with_role(EMS).order_by("name"), required=False, empty_label="Nobody: go straight to all EMS staff"
    )
    starts_at = LocalTime(label="From")
    ends_at = LocalTime(label="Until")
