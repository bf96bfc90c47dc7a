from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from destinations.demo import bus_crash, busy, cast, dispatch
from destinations.medalerts.services.common import address_of
from edstatus.accounts.models import User
from edstatus.accounts.roles import DISPATCH, PEOPLE
from edstatus.accounts.views.sign_in import admit
from edstatus.core.errors import Conflict, one_of
from edstatus.core.models import Installation
from edstatus.county.schema import PLANS
from edstatus.web.views import Button


@login_not_required
@require_POST
def sign_in_as(request: HttpRequest) -> HttpResponse:
    username = request.POST.get("username", "")
    if username not in cast.written() or not Installation.objects.filter(demo=True).exists():
        raise Http404
    return admit(request, get_object_or_404(User, username=username, is_active=True))


@login_not_required
@require_POST
def get_busy(request: HttpRequest) -> HttpResponse:
    if not Installation.objects.filter(demo=True).exists():
        raise Http404
    try:
        busy.begin()
    except Conflict as error:
        messages.error(request, str(error))
    return redirect("sign-in")


class BusCrash(Button):
    roles = PEOPLE

    def perform(self) -> str:
        self.incident = bus_crash.play()
        return "It plays out over about three minutes. You can step in at any point."

    def back(self) -> str:
        return address_of(self.incident)


class SwitchPlan(Button):
    roles = DISPATCH

    def perform(self) -> str:
        dispatch.switch_to(one_of("plan", self.request.POST.get("plan", ""), PLANS, missing="Choose a plan."))
        return "New calls now follow this plan."

    def back(self) -> str:
        return reverse("calls")
