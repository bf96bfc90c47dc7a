"""Importing a staff list. The preview carries the file in its form, so that the server keeps no copy."""

from base64 import b64decode, b64encode
from io import BytesIO
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from destinations.records import forms, staff
from destinations.records.staff_list import COLUMNS, StaffList
from edstatus.accounts import invitations, sessions
from edstatus.accounts.roles import ADMINS
from edstatus.core.once import fingerprint
from edstatus.web.columns import chosen_columns, column_form
from edstatus.web.forms import Form
from edstatus.web.reports import Table
from edstatus.web.signed import BehindPassword, signed


class ImportStaff(BehindPassword):
    roles = ADMINS
    template = "records/staff_preview.html"
    title = "Import a staff list"

    listed: StaffList | None = None

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(form=forms.StaffForm())

    def post(self, request: HttpRequest) -> HttpResponse:
        if (carried := self._carried()) is not None:
            self.name, self.content = request.POST.get("file_name", "")[:100], carried
        elif (upload := forms.StaffForm(data=request.POST, files=request.FILES)).is_valid():
            self.name, self.content = upload.cleaned_data["file"].name, upload.cleaned_data["file"].read()
        else:
            return self.show(400, form=upload)
        chosen = chosen_columns(COLUMNS, request.POST)
        self.listed = StaffList(BytesIO(self.content), self.name, chosen)
        # Nothing is imported that differs from what was previewed, as it would after a change of columns.
        if "preview" in request.POST or request.POST.get("seen", self.seen) != self.seen:
            return self.show(form=self.form())
        return super().post(request)

    def form(self, **bound: Any) -> Form:
        return signed((forms.InviteForm if invitations.can_send() else Form)(**bound))

    def context(self) -> dict[str, Any]:
        if self.listed is None:
            return {}
        columns = column_form(COLUMNS, self.listed.layout if self.listed.headers else None)
        headers = ["User name", "Name", "Role", "Belongs to", "E-mail", "Mobile", "Trained", "Account"]
        return {
            "listed": self.listed,
            "carried": b64encode(self.content).decode(),
            "columns": columns,
            "reasons": self.listed.ledger.listed(),
            "table": Table("People", headers, self._people),
        }

    @property
    def seen(self) -> str:
        return fingerprint(self._people)

    def change(self, form: Form) -> HttpResponse:
        """The passwords are in the reply itself: a redirect would mean storing them."""
        assert self.listed
        entries = staff.import_list(actor=self.user, listed=self.listed)
        invitees = [each.account for each in entries] if form.cleaned_data.get("invite") else []
        sent = invitations.invite_all(actor=self.user, users=invitees, origin=sessions.origin(self.request))
        told = {each.account.pk: each.password or "Has an account: updated" for each in entries}
        told |= {pk: f"Invited: {', '.join(link.address for link in links)}" for pk, links in sent.items()}
        rows = [[each.account.username, each.account.name, told[each.account.pk]] for each in entries]
        table = Table("Accounts", ["User name", "Name", "Invitation, or one-time password"], rows)
        return render(self.request, "records/staff.html", {"table": table, "notes": self.listed.notes})

    def back(self) -> str:
        return reverse("accounts")

    @property
    def _people(self) -> list[list[str]]:
        return [
            [
                *(each.account.username, each.account.name, each.account.get_role_display()),
                *(str(each.account.organization), each.account.email, each.account.mobile, str(each.trained or "")),
                "Update" if each.account.pk else "New",
            ]
            for each in (self.listed.people if self.listed else ())
        ]

    def _carried(self) -> bytes | None:
        try:
            return b64decode(self.request.POST["carried"], validate=True)
        except (KeyError, ValueError):
            return None
