"""An administrator's page for the county's address points."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from destinations.calls import selectors
from destinations.calls.forms import AddressFileForm
from destinations.calls.models import AddressFile
from destinations.calls.services import addresses
from destinations.calls.views.console import Dispatching
from edstatus.accounts.roles import ADMINS
from edstatus.core.errors import Conflict
from edstatus.web.forms import Form
from edstatus.web.limits import ROOM_FOR_THE_FORM
from edstatus.web.views import Button, FormPage


class Managing(Dispatching):
    roles = ADMINS

    def load(self) -> None:
        super().load()
        self.files = list(selectors.address_files())

    def back(self) -> str:
        return reverse("address-points")

    def named(self) -> AddressFile:
        """The one that the page showed, which someone else may since have replaced."""
        if found := next((each for each in self.files if str(each.pk) == self.request.POST.get("file")), None):
            return found
        raise Conflict("That file has been replaced or removed. Nothing was changed.")


class Addresses(Managing, FormPage):
    largest_body = addresses.LARGEST_FILE + ROOM_FOR_THE_FORM
    template = "calls/addresses.html"
    title = "Address points"

    def form(self, **bound: Any) -> Form:
        return AddressFileForm(self.files[0].headers if self.files else [], **bound)

    def context(self) -> dict[str, Any]:
        by_state = {each.state: each for each in self.files}
        return {"in_use": by_state.pop(AddressFile.State.IN_USE, None), "draft": next(iter(by_state.values()), None)}

    def submit(self, form: Form) -> HttpResponse:
        """Not through `once`, whose transaction would be held for as long as the file takes to read."""
        file = form.cleaned_data.pop("file")
        addresses.read(actor=self.user, file=file.file, name=file.name, columns=form.cleaned_data)
        return redirect(self.back())


class Use(Managing, Button):
    def perform(self) -> str:
        addresses.use(actor=self.user, file=(file := self.named()))
        return f"The console now finds these {file.count:,} addresses."


class Remove(Managing, Button):
    def perform(self) -> str:
        addresses.remove(actor=self.user, file=(file := self.named()))
        return f"{file} is removed."
