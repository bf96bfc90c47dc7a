from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from edstatus.accounts.roles import ADMINS
from edstatus.core.errors import Conflict
from edstatus.health.services import monitor_url
from edstatus.readiness import backing_up, forms, services, statements
from edstatus.readiness.checklist import checklist
from edstatus.readiness.models import Backup, BackupSchedule
from edstatus.web.forms import Form
from edstatus.web.signed import BehindPassword, signed
from edstatus.web.views import Button, FormPage, Page
from notifications.models import MailServer


class Checklist(Page):
    roles = ADMINS
    template = "readiness/checklist.html"

    def context(self) -> dict[str, Any]:
        checks = checklist()
        return {"checks": checks, "done": sum(not each.lacks for each in checks)}


class Confirm(FormPage):
    roles = ADMINS
    template = "readiness/confirm.html"
    form_class = forms.ConfirmForm
    button = "Record"

    def listed(self) -> list[statements.Statement]:
        raise NotImplementedError

    def context(self) -> dict[str, Any]:
        standing = statements.standing(self.listed())
        return {
            "standing": standing,
            "is_open": any(confirmation is None for _, confirmation in standing),
            "ticked": self.request.POST.getlist("confirmed"),
        }

    def submit(self, form: Form) -> HttpResponse:
        form.cleaned_data["keys"] = self.request.POST.getlist("confirmed")
        return super().submit(form)

    def perform(self, values: dict[str, Any]) -> str:
        ticked = [each for each in self.listed() if each.key in values["keys"]]
        statements.confirm(actor=self.user, statements=ticked, confirmed_by=values["confirmed_by"])
        return f"Recorded: {len(ticked)} confirmed."

    def back(self) -> str:
        return reverse("checklist")


class Helipads(Confirm):
    title = "Confirm helipads"
    lead = (
        "Air ambulances are sent only where there is a helipad. Ask each hospital, and correct the county file first."
    )

    def listed(self) -> list[statements.Statement]:
        return statements.helipads()


class Readings(Confirm):
    title = "Confirm policy readings"
    lead = (
        "Where the policy is silent or in conflict, the portal has to choose. Tick each choice that the medical "
        "director has confirmed. The clauses are those of Kern County's policy 4001.00."
    )

    def listed(self) -> list[statements.Statement]:
        return statements.readings()


class Tried(BehindPassword):
    """It waits on another server, which must not happen inside the transaction of a form that acts once."""

    roles = ADMINS
    plain = True

    def change(self, form: Form) -> HttpResponse:
        messages.success(self.request, self.perform(form.cleaned_data))
        return redirect(self.back())

    def back(self) -> str:
        return reverse("checklist")


class Mail(Tried):
    title = "E-mail"

    def load(self) -> None:
        if settings.PAGE_BY_EMAIL:
            self.button = "Send a test"
            self.lead = "E-mail is set on the server, by EMAIL_URL, so it cannot be changed here."
        else:
            self.button = "Send a test, and save"
            self.lead = "It carries pages, invitations and password resets. It is saved only if the test is accepted."

    def form(self, **bound: Any) -> Form:
        server = MailServer.objects.first() or MailServer(port=587, security=MailServer.Security.STARTTLS)
        initial = model_to_dict(server, services.SHOWN) | {"to": self.user.email}
        return signed((forms.MailTestForm if settings.PAGE_BY_EMAIL else forms.MailForm)(initial=initial, **bound))

    def perform(self, values: dict[str, Any]) -> str:
        if "host" in values:
            services.set_up_mail(actor=self.user, password=values.pop("mail_password"), **values)
        else:
            services.try_mail(actor=self.user, **values)
        return f"The mail server accepted a test to {values['to']}. Check that it arrives."


class Monitor(Tried):
    form_class = forms.MonitorForm
    title = "Outside monitor"
    button = "Call it, and save"

    def load(self) -> None:
        self.lead = (
            "A portal that is down cannot page about itself. While all is well it calls an address once a minute, "
            "so choose a monitor elsewhere that raises an alarm when the calls stop."
        )
        if url := monitor_url():
            self.lead += f" It now calls {urlsplit(url).hostname}."

    def perform(self, values: dict[str, Any]) -> str:
        services.set_up_monitor(actor=self.user, **values)
        return "The monitor answered, and will be called once a minute."


class Backups(BehindPassword):
    roles = ADMINS
    template = "readiness/backups.html"
    form_class = forms.BackupForm
    title = "Backups"

    def load(self) -> None:
        self.plan = BackupSchedule.objects.first()

    def form(self, **bound: Any) -> Form:
        usual = BackupSchedule(folder=str(Path(settings.DATA_DIR) / "backups"), every_hours=24, keep_days=14)
        return super().form(initial=model_to_dict(self.plan or usual), **bound)

    def context(self) -> dict[str, Any]:
        return {
            "late": self.plan and backing_up.lateness(self.plan),
            "last": backing_up.last_good(),
            "tries": Backup.objects.order_by("-at")[:10],
        }

    def perform(self, values: dict[str, Any]) -> str:
        backing_up.schedule(actor=self.user, **values)
        return "Backups are scheduled. The next starts within a minute."

    def back(self) -> str:
        return reverse("backups")


class BackUpNow(Button):
    roles = ADMINS

    def perform(self) -> str:
        backup = backing_up.back_up_now(actor=self.user)
        if backup.fault:
            raise Conflict(backup.fault)
        return f"{backup} was written and read back."

    def back(self) -> str:
        return reverse("backups")
