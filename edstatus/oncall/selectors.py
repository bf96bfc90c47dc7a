from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from edstatus.accounts.models import Duty, Rotation, User
from edstatus.oncall.models import Contact


def contacts_for(user: User) -> QuerySet[Contact]:
    """EMS staff see all, and everyone else their own."""
    contacts = Contact.objects.select_related("sender__organization", "handled_by").order_by("-pk")
    return contacts if user.is_ems else contacts.filter(sender=user)


def contact_for(user: User, pk: int) -> Contact:
    return get_object_or_404(contacts_for(user), pk=pk)


def duty_for(user: User, pk: int) -> Duty:
    return get_object_or_404(Duty, pk=pk)


def rotations() -> QuerySet[Rotation]:
    """Under way or to come, oldest first."""
    return Rotation.objects.exclude(ends_at__lte=timezone.now()).order_by("pk")


def rotation_for(user: User, pk: int) -> Rotation:
    return get_object_or_404(Rotation, pk=pk)


def rotations_with_officers() -> list[tuple[Rotation, list[User]]]:
    found = list(rotations())
    people = User.objects.in_bulk({pk for each in found for pk in each.officers})
    return [(each, [people[pk] for pk in each.officers]) for each in found]
