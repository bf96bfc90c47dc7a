from django import forms

from edstatus.core.forms import Form, text_field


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
