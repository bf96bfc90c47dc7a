from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from destinations.calls.models import AddressFile, Assignment, Call, Certificate
from destinations.calls.plan_names import name_in
from destinations.calls.plans import Response, holds
from destinations.calls.plans.schema import Mark
from edstatus.accounts.models import User
from edstatus.accounts.roles import DECIDERS, DISPATCH, Role, require
from edstatus.county.selectors import current_version


def plan_in_force() -> str:
    """With dispatch turned off, none of its pages exists."""
    if (name := name_in(current_version())) == "none":
        raise Http404
    return name


def calls_for(user: User) -> QuerySet[Call]:
    """A crew sees its unit's. A supervisor sees the provider's, and those paged to supervisors."""
    require(user, DECIDERS)
    if user.role in DISPATCH:
        return Call.objects.order_by("pk")
    ours = Assignment.objects.filter(unit__provider=user.organization_id)
    if user.is_crew:
        return Call.objects.filter(pk__in=ours.filter(unit__shifts__user=user).values("call"), outcome="").order_by(
            "pk"
        )
    return Call.objects.filter(
        Q(pk__in=ours.values("call")) | Q(planned__audience__in=["group", "supervisors"])
    ).order_by("pk")


def call_for(user: User, pk: int) -> Call:
    return get_object_or_404(calls_for(user), pk=pk)


def own_assignment(user: User) -> Assignment | None:
    mine = Assignment.objects.filter(unit__shifts__user=user, unit__provider=user.organization_id)
    return mine.exclude(step=Assignment.Step.CLEAR).select_related("unit").first()


def is_on(user: User, call: Call) -> bool:
    return (mine := own_assignment(user)) is not None and mine.call_id == call.pk


def sees_caller(user: User, call: Call) -> bool:
    return user.role in DISPATCH or is_on(user, call)


def _only_by_radio(call: Call) -> bool:
    """It has units, and none has a crew signed on: dispatch records what they say."""
    crews = call.assignments.exclude(step=Assignment.Step.CLEAR).values_list("unit__shifts", flat=True)
    return set(crews) == {None}


def marks_for(user: User, call: Call, response: Response) -> list[Mark]:
    """The plan's buttons that this person may press now."""
    dispatching, aboard = user.role in DISPATCH, is_on(user, call)
    may = {
        "dispatch": dispatching,
        "certified": dispatching and Certificate.objects.filter(user=user).exists(),
        "responder": dispatching or aboard,
        "crew": aboard or (dispatching and _only_by_radio(call)),
        "in_charge": user.role == Role.SUPERVISOR,
    }
    unused = (each for each in call.plan.marks if each.key not in call.marks and not call.outcome)
    return [each for each in unused if may[each.by] and holds(each.when, response.facts)]


def address_files() -> QuerySet[AddressFile]:
    """The one in use, and the one being imported."""
    return AddressFile.objects.exclude(state=AddressFile.State.DROPPED).select_related("by").order_by("-pk")
