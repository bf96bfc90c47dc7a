from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from edstatus.accounts.models import Duty, User
from edstatus.oncall.models import Contact


def contacts_for(user: User) -> QuerySet[Contact]:
    """EMS staff see all, and everyone else their own."""
    contacts = Contact.objects.select_related("sender__organization", "handled_by").order_by("-pk")
    return contacts if user.is_ems else contacts.filter(sender=user)


def contact_for(user: User, pk: int) -> Contact:
    return get_object_or_404(contacts_for(user), pk=pk)


def duty_for(user: User, pk: int) -> Duty:
    return get_object_or_404(Duty, pk=pk)
