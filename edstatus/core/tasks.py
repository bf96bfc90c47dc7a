"""Deletes what is only working state. No record is ever pruned."""

from datetime import timedelta
from typing import Any

from celery import shared_task
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from edstatus.core.models import Receipt
from notifications.models import Delivery

DELIVERIES_KEPT = timedelta(days=90)
# As long as a phone might hold an unsent time, and send it again.
RECEIPTS_KEPT = timedelta(days=30)
AT_ONCE = 500


@shared_task
def prune() -> None:
    now = timezone.now()
    _delete(Delivery.objects.order_by("pk"), finished_at__lt=now - DELIVERIES_KEPT)
    _delete(Receipt.objects.order_by("pk"), created_at__lt=now - RECEIPTS_KEPT)
    _delete(Session.objects.order_by("expire_date"), expire_date__lt=now)


def _delete(oldest_first: QuerySet[Any], **spent: object) -> None:
    """It looks only at the oldest few, so that it is quick however large the table, and nobody waits on it."""
    rows = oldest_first.filter(pk__in=oldest_first.values("pk")[:AT_ONCE], **spent)
    if rows.exists():
        rows.delete()
