from django import forms
from django.core.exceptions import ValidationError

from edstatus.county.services import LARGEST_FILE
from edstatus.files.reading import FileError, decode
from edstatus.web.forms import Form


class UploadForm(Form):
    text = forms.FileField(
        label="County file",
        help_text="A TOML file. Download the version in force, edit it, and choose it here.",
        widget=forms.FileInput({"accept": ".toml,text/plain"}),
        error_messages={"required": "Choose a file."},
    )

    def clean_text(self) -> str:
        upload = self.cleaned_data["text"]
        if upload.size > LARGEST_FILE:
            raise ValidationError(f"{upload.name} is too large for a county file.")
        try:
            return decode(upload.read(), upload.name)
        except FileError as error:
            raise ValidationError(list(error.messages)) from None


class ConfirmForm(Form):
    text = forms.CharField(widget=forms.HiddenInput, strip=False)
    replaces = forms.IntegerField(widget=forms.HiddenInput)

    def clean_text(self) -> str:
        return str(self.cleaned_data["text"]).replace("\r\n", "\n")


class FacilitiesForm(Form):
    file = forms.FileField(
        label="Facility list",
        help_text="CSV or Excel, with each facility's name, latitude and longitude.",
        error_messages={"required": "Choose a file."},
    )
