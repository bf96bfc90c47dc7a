"""Give each stored phone number its country code, or flag it, and move Twilio and Vonage to their own channels."""

import tomllib
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.db import migrations

from notifications import numbers, validation


def _region(apps: Any) -> str:
    newest = apps.get_model("county", "CountyVersion").objects.order_by("number").last()
    with suppress(tomllib.TOMLDecodeError):
        return numbers.region_of(tomllib.loads(newest.text if newest else "").get("fallback_phone", ""))
    return numbers.DEFAULT_REGION


def _number(address: Any, url: str, region: str) -> str:
    """Where the URL puts a country code before the number, the number was stored without it."""
    before = url.partition("{address}")[0].replace("%2B", "+").replace("=", "/").rpartition("/")[2].lstrip("+")
    prefixed = before.isdecimal() and not address.value.startswith("+")
    return numbers.stored_phone(f"+{before}{address.value}" if prefixed else address.value, region)


def forwards(apps: Any, schema_editor: Any) -> None:
    gateways, deliveries = (apps.get_model("notifications", name).objects for name in ("Gateway", "Delivery"))
    region = _region(apps)
    for gateway in gateways.filter(channel="apprise", active=True):
        if not validation.takes_phones(gateway.url):
            continue
        gateway.channel = validation.SCHEMES.get(urlsplit(gateway.url).scheme, "apprise")
        for address in gateway.addresses.filter(active=True):
            address.channel = gateway.channel
            try:
                if gateway.listed:
                    address.value = _number(address, gateway.url, region)
                else:
                    gateway.url, address.value = validation.with_full_numbers(gateway.url, region)
            except ValueError as error:
                address.fault = str(error)
            address.save()
            deliveries.filter(target=address, state="pending").update(channel=gateway.channel)
        gateway.save()


class Migration(migrations.Migration):
    dependencies = [("county", "0001_initial"), ("notifications", "0003_receipts_and_replies")]
    operations = [migrations.RunPython(forwards, migrations.RunPython.noop)]
