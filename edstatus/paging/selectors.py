from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, PEOPLE
from edstatus.accounts.selectors import with_role
from edstatus.county.selectors import current_county
from notifications import numbers
from notifications.models import Address, Delivery, Gateway, Preference

TOPICS = {
    "status": "Status, scores and advisories",
    "routing": "Routing modes",
    "med_alert": "Med-Alerts declared and ended",
}
CARRIER_MAIL = "Carriers are shutting down their e-mail-to-text services, and drop pages without a word. Use a gateway."


def region() -> str:
    """Whose numbers are meant when one is typed with no country code."""
    return numbers.region_of(current_county().fallback_phone)


def number(value: str) -> str:
    return numbers.shown(value, region())


def person_for(user: User, pk: int) -> User:
    return get_object_or_404(with_role(PEOPLE), pk=pk)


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
    """An administrator may find anyone's."""
    everyones = Address.objects.filter(active=True).exclude(user=None).select_related("gateway", "user")
    return get_object_or_404(everyones if user.role in ADMINS else addresses_of(user), pk=pk)


def may_change(user: User, address: Address) -> bool:
    return user.is_active and (address.user_id == user.pk or user.role in ADMINS)


def preference_of(user: User) -> Preference:
    return Preference.objects.filter(user=user).first() or Preference(user=user)


def deliveries_for(user: User) -> QuerySet[Delivery]:
    """EMS staff see all, and everyone else their own."""
    deliveries = (
        Delivery.objects.select_related("message", "user", "target", "gateway").prefetch_related("log").order_by("-pk")
    )
    return deliveries if user.is_ems else deliveries.filter(user=user)


def delivery_for(user: User, pk: int) -> Delivery:
    return get_object_or_404(deliveries_for(user), pk=pk)
