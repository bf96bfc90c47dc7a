"""What every report has in common: a hospital sees its own and EMS staff see all, as a page, CSV or Excel."""

from collections.abc import Sequence
from datetime import date
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.text import slugify

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, REPORTERS
from edstatus.audit.services import record
from edstatus.core.periods import WEEK, YEAR, Period, month_after
from edstatus.county.selectors import current_county
from edstatus.hospitals.forms import hospital_choice
from edstatus.hospitals.models import Hospital
from edstatus.hospitals.selectors import hospital_for
from edstatus.web.exports import csv_file, excel_file
from edstatus.web.forms import Form, day_field
from edstatus.web.reports import Table
from edstatus.web.views import Page


class ScopeForm(Form):
    """Which hospital. For ED staff it can only be their own."""

    hospital = hospital_choice(empty_label="The whole county", required=False)

    by_hospital = True

    def __init__(self, user: User, query: QueryDict) -> None:
        super().__init__(self.defaults() | {name: value for name, value in query.items() if value})
        confined = self.by_hospital and not user.is_ems
        self.own = hospital_for(user, query.get("hospital", "") or user.organization.slug) if confined else None
        if confined or not self.by_hospital:
            del self.fields["hospital"]

    def defaults(self) -> dict[str, str]:
        return {}

    @property
    def chosen(self) -> Hospital | None:
        return self.own or self.cleaned_data.get("hospital")

    @property
    def when(self) -> str:
        return f"As of {timezone.localdate()}"


class WholeForm(ScopeForm):
    """For a report that finds for itself what its reader may see."""

    by_hospital = False


class QuarterForm(ScopeForm):
    period = forms.CharField(widget=forms.Select)

    def __init__(self, user: User, query: QueryDict) -> None:
        super().__init__(user, query)
        months = [month_after(timezone.localdate(), -back) for back in range(36)]
        self.fields["period"].widget.choices = self.choices(months)

    def defaults(self) -> dict[str, str]:
        return {"period": Period.quarter_of(timezone.localdate()).key}

    def choices(self, months: list[date]) -> list[Any]:
        return list({each.key: each.label for each in map(Period.quarter_of, months)}.items())

    def clean_period(self) -> Period:
        try:
            return Period.named(self.cleaned_data["period"])
        except ValueError as error:
            raise ValidationError(str(error)) from None

    @property
    def span(self) -> Period:
        return Period.quarter_of(self.cleaned_data["period"].last)

    @property
    def when(self) -> str:
        return str(self.span)


class PeriodForm(QuarterForm):
    first = day_field("Or from", required=False)
    last = day_field("To", required=False)

    def defaults(self) -> dict[str, str]:
        return {"period": YEAR}

    def choices(self, months: list[date]) -> list[Any]:
        each_month = [(each.key, each.label) for each in map(Period.month_of, months)]
        return [
            *((key, Period.named(key).label) for key in (WEEK, YEAR)),
            ("Months", each_month),
            ("Quarters", super().choices(months)),
        ]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if (first or last) and not (first and last and 0 <= (last - first).days <= 3660):
            raise ValidationError("Give both dates, in order and within ten years, or neither.")

    @property
    def span(self) -> Period:
        values = self.cleaned_data
        return Period(values["first"], values["last"]) if values["first"] else values["period"]


class LastWeekForm(PeriodForm):
    def defaults(self) -> dict[str, str]:
        return {"period": WEEK}


class ReportPage(Page):
    roles = REPORTERS
    template = "report.html"
    form_class: ClassVar[type[ScopeForm]] = ScopeForm
    title: str
    # Each is a label, a route, and whether it is for EMS staff alone.
    links: ClassVar[Sequence[tuple[str, str, bool]]] = ()

    form: Any
    hospital: Hospital | None
    exporting = False
    stacking = False  # an export that names no `table`: all of them as the page words them, under its title
    # `tables` may set these.
    method: Sequence[str] = ()
    headline: Sequence[tuple[str, str]] = ()
    page: Any = None

    def tables(self) -> list[Table]:
        raise NotImplementedError

    def here(self, **changes: str) -> str:
        return f"?{urlencode(self.request.GET.dict() | changes)}"

    def some(self, rows: Any) -> Any:
        """One page of them on screen, and all of them in an export."""
        self.page = None if self.exporting else self.paged(rows)
        return rows if self.page is None else self.page

    def get(self, request: HttpRequest) -> HttpResponse:
        self.form = self.form_class(self.user, request.GET)
        related = [(label, route) for label, route, ems in self.links if self.user.role in EMS or not ems]
        if not self.form.is_valid():
            return self.show(400, form=self.form, related=related)
        self.hospital, kind = self.form.chosen, request.GET.get("format")
        self.exporting = kind in ("csv", "xlsx")
        self.stacking = self.exporting and "table" not in request.GET
        tables, about = self.tables(), f"{self.hospital or current_county().name}. {self.form.when}."
        if not self.exporting:
            return self.show(form=self.form, related=related, tables=tables, about=about, rows=self.page)
        answer = self._stacked(tables, about, kind) if self.stacking else self._data(tables, about, kind)
        after = {"report": f"{self.title}. {about}"}
        record(self.user, "export.downloaded", self.hospital or "The county", after=after)
        return answer

    def _data(self, tables: list[Table], about: str, kind: str | None) -> HttpResponse:
        """One table to a file or a sheet."""
        wanted = self.request.GET["table"]
        chosen = [each for each in tables if wanted == each.slug or (wanted, kind) == ("all", "xlsx")]
        if not chosen:
            raise Http404("This report has no such table.")
        part = "" if wanted == "all" else wanted
        name = f"{slugify(f'{self.title} {part} {about}')}.{kind}"
        if kind == "csv":
            return csv_file(name, chosen[0].data())
        notes = [self.title, about, *self.method, *(f"{each.title}: {each.note}" for each in chosen if each.note)]
        sheets = {each.title: each.data() for each in chosen} | {"About": [[each] for each in notes]}
        return excel_file(name, sheets, headed=True)

    def _stacked(self, tables: list[Table], about: str, kind: str | None) -> HttpResponse:
        name = f"{slugify(f'{self.title} {about}')}.{kind}"
        preface = [[self.title], [about], *([each] for each in self.method)]
        if kind == "csv":
            return csv_file(name, [*preface, *(row for each in tables for row in [[], *each.exported()])])
        return excel_file(name, {each.title: [*preface, [], *each.exported()] for each in tables})
