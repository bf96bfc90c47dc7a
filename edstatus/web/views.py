"""What every page has in common: roles, and turning a service's refusal into a message."""

from collections.abc import Callable
from typing import Any, ClassVar, cast

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Page as PageOfRows
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views import View

from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS, EVERYONE, REPORTERS, Roles, require
from edstatus.core.errors import Conflict
from edstatus.core.once import Result, fingerprint, once
from edstatus.web.forms import Form
from edstatus.web.navigation import MANAGE, REPORTS, is_offered, landing


class SignedIn(View):
    roles: ClassVar[Roles]

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        require(self.user, self.roles)
        self.load()
        return super().dispatch(request)

    def load(self) -> None:
        """Find what the address names, refusing what this user may not see."""

    def back(self) -> str:
        """Where to go afterwards."""
        return landing(self.user)


class Page(SignedIn):
    template: ClassVar[str]

    def context(self) -> dict[str, Any]:
        return {}

    @property
    def device(self) -> str:
        """As much of the browser's name as a link to its own maps needs."""
        agent = self.request.headers.get("User-Agent", "")
        return next((each for each in ("Android", "iPhone", "iPad", "Macintosh") if each in agent), "")

    def show(self, status: int = 200, **more: Any) -> HttpResponse:
        return render(self.request, self.template, {"view": self, **self.context(), **more}, status=status)

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show()

    def paged(self, rows: QuerySet[Any]) -> PageOfRows[Any]:
        return paged(rows, self.request.GET.get("page"))


def paged(rows: QuerySet[Any], page: str | None) -> PageOfRows[Any]:
    return Paginator(rows, 50).get_page(page)


class FormPage(Page):
    """One form and one action. A refusal shows the form again with everything that was typed."""

    template = "form_page.html"
    form_class: ClassVar[type[Form]]
    title = ""
    lead = ""
    button = "Save"
    grave = False  # draws the button as a warning
    plain = False  # sent by the browser itself, which waits for as long as it takes

    def form(self, **bound: Any) -> Form:
        return self.form_class(**bound)

    def perform(self, values: dict[str, Any]) -> str:
        """Call the service, and say what happened."""
        raise NotImplementedError

    def get(self, request: HttpRequest) -> HttpResponse:
        return self.show(form=self.form())

    def post(self, request: HttpRequest) -> HttpResponse:
        form = self.form(data=request.POST, files=request.FILES)
        try:
            if form.is_valid():
                return self.submit(form)
        except ValidationError as error:
            form.report(error)
        except Conflict as error:
            form.add_error(None, str(error))
            return self.show(409, form=form)
        return self.show(400, form=form)

    def submit(self, form: Form) -> HttpResponse:
        def act() -> Result:
            return {"message": self.perform(form.cleaned_data), "next": self.back()}

        if key := self.request.POST.get("once"):
            # The values are part of the key: a form sent again with a correction is a new action.
            key = fingerprint(key, self.request.path, form.cleaned_data)
            result = once(user_id=self.user.pk, key=key, request=key, action=act)
        else:
            result = act()
        if result["message"]:
            messages.success(self.request, result["message"])
        return redirect(result["next"])


class Button(SignedIn):
    """An action with nothing to type. Its form may name a page to `stay` on."""

    def perform(self) -> str:
        raise NotImplementedError

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            if done := self.perform():
                messages.success(request, done)
        except Conflict as error:
            messages.error(request, str(error))
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        stay = request.POST.get("stay", "")
        return redirect(stay if is_local(stay) else self.back())


def is_local(address: str) -> bool:
    return address.startswith("/") and url_has_allowed_host_and_scheme(address, None)


def button(
    service: Callable[..., object],
    roles: Roles,
    *,
    name: str,
    find: Callable[[User, int], Any],
    done: str,
    back: Callable[[Any, User], str] | None = None,
) -> Callable[..., HttpResponseBase]:
    """A button that finds a record, hands it to one service as `name`, and goes `back`, or to the user's own work."""

    class Step(Button):
        def load(self) -> None:
            self.found = find(self.user, self.kwargs["pk"])

        def perform(self) -> str:
            service(actor=self.user, **{name: self.found})
            return done

        def back(self) -> str:
            return back(self.found, self.user) if back else super().back()

    Step.roles = roles
    return Step.as_view()


class Home(SignedIn):
    roles = EVERYONE

    def get(self, request: HttpRequest) -> HttpResponse:
        return redirect(landing(self.user))


class Manage(Page):
    roles = EMS
    template = "menu.html"
    title, entries = "Manage", MANAGE

    def context(self) -> dict[str, Any]:
        mine = [(label, name, about) for label, name, roles, about in self.entries if self.user.role in roles]
        return {"sections": [each for each in mine if is_offered(each[1])]}


class Reports(Manage):
    roles = REPORTERS
    title, entries = "Reports", REPORTS
