"""Importing hospitals. The page carries the list in its form, compressed, so that the server keeps no copy."""

import zlib
from base64 import b64decode, b64encode
from io import BytesIO

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse

from edstatus.accounts.roles import ADMINS
from edstatus.county.editing import Draft
from edstatus.county.facilities import COLUMNS, FacilityList
from edstatus.county.forms.files import FacilitiesForm
from edstatus.county.selectors import current_version
from edstatus.county.views.edits import preview_draft
from edstatus.web.columns import chosen_columns, column_form
from edstatus.web.views import Page

LARGEST, LARGEST_CARRIED = 20_000_000, 1_300_000
TOO_LARGE = "This list is too large. Delete the rows of other states, or the columns that are not needed."


class ImportHospitals(Page):
    roles = ADMINS
    template = "county/facilities.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(form=FacilitiesForm())

    def post(self, request: HttpRequest) -> HttpResponse:
        upload = FacilitiesForm(data=request.POST, files=request.FILES)
        name, content = request.POST.get("file_name", "")[:100], _unpacked(request.POST.get("carried", ""))
        if not content and upload.is_valid():
            name, content = upload.cleaned_data["file"].name, upload.cleaned_data["file"].read(LARGEST + 1)
        packed = zlib.compress(content)
        if len(content) > LARGEST or len(packed) > LARGEST_CARRIED:
            upload.add_error("file", TOO_LARGE)
        elif content:
            return self._choose(name, content, b64encode(packed).decode())
        return self.show(400, form=upload)

    def _choose(self, name: str, content: bytes, carried: str) -> HttpResponse:
        version, posted = current_version(), self.request.POST
        chosen = chosen_columns(COLUMNS, posted)
        listed = FacilityList(BytesIO(content), name, version.county, chosen)
        ticked, faults = posted.getlist("add"), listed.faults
        if "preview" in posted and not faults:
            draft = Draft(version.text)
            for each in listed.facilities:
                if each.where in ticked:
                    draft.add_hospital(each.values)
            try:
                if ticked:
                    return preview_draft(self, draft)
                faults = ["Tick each hospital to add."]
            except ValidationError as error:
                faults = error.messages
        columns = column_form(COLUMNS, listed.layout if listed.layouts else None)
        shown = {"listed": listed, "reasons": listed.ledger.listed(), "columns": columns, "ticked": ticked}
        return self.show(400 if faults else 200, name=name, carried=carried, faults=faults, **shown)


def _unpacked(carried: str) -> bytes:
    try:
        return zlib.decompressobj().decompress(b64decode(carried), LARGEST + 1)
    except (ValueError, zlib.error):
        return b""
