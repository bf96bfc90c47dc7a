from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS
from notifications.models import Address, Delivery, Gateway, Preference

TOPICS = {
    "status": "Status, scores and advisories",
    "routing": "Routing modes",
    "med_alert": "Med-Alerts declared and ended",
}


def gateways() -> QuerySet[Gateway]:
    return Gateway.objects.filter(active=True, listed=True).order_by("name")


def gateway_for(user: User, pk: int) -> Gateway:
    return get_object_or_404(gateways(), pk=pk)


def group_pagers() -> QuerySet[Address]:
    return Address.objects.filter(active=True, user=None).select_related("gateway").order_by("name")


def pager_for(user: User, pk: int) -> Address:
    return get_object_or_404(group_pagers(), pk=pk)


def addresses_of(user: User) -> QuerySet[Address]:
    return user.addresses.filter(active=True).select_related("gateway").order_by("pk")


def address_for(user: User, pk: int) -> Address:
    return get_object_or_404(addresses_of(user), pk=pk)


def may_change(user: User, address: Address) -> bool:
    return user.is_active and (address.user_id == user.pk if address.user_id else user.role in ADMINS)


def preference_of(user: User) -> Preference:
    return Preference.objects.filter(user=user).first() or Preference(user=user)


def deliveries_for(user: User) -> QuerySet[Delivery]:
    """EMS staff see all, and everyone else their own."""
    deliveries = Delivery.objects.select_related("message", "user", "target").prefetch_related("log").order_by("-pk")
    return deliveries if user.is_ems else deliveries.filter(user=user)


def delivery_for(user: User, pk: int) -> Delivery:
    return get_object_or_404(deliveries_for(user), pk=pk)
