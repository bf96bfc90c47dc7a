"""An administrator's changes to the map."""

import json
import re
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import IntegrityError, transaction

from destinations.maps import geojson, selectors
from destinations.maps.ground import bounds
from destinations.maps.models import Layer, Tiles
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS, require
from edstatus.audit.services import record
from edstatus.core.errors import Conflict, one_line
from edstatus.county.selectors import current_county
from edstatus.files.reading import FileError
from edstatus.live.bus import announce
from edstatus.running.safety import LOOPBACK

MOST_LAYERS = 12
EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"
# The host goes into the content security policy, where a star, a space or a semicolon would widen it.
_ORIGIN = re.compile(r"https?://[a-z0-9-]+(\.[a-z0-9-]+)*(:(?P<port>[0-9]{1,5}))?/", re.IGNORECASE | re.ASCII)


def add_layer(*, actor: User, name: str, file: "File[bytes]") -> Layer:
    """Add a GeoJSON file's shapes to every map."""
    require(actor, ADMINS)
    name = one_line("name", name, limit=60)
    county = bounds(current_county().named_points.values())
    try:
        features = geojson.read(file.read(geojson.LARGEST_FILE + 1), file.name or "The file", county)
    except FileError as error:
        raise ValidationError({"file": error.messages}) from None
    text = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
    with transaction.atomic():
        if Layer.objects.count() >= MOST_LAYERS:
            raise Conflict(f"The map has {MOST_LAYERS} layers, which is the limit. Remove one first.")
        try:
            layer = Layer.objects.create(name=name, geojson=text, features=len(features), added_by=actor)
        except IntegrityError:
            raise ValidationError({"name": "Another layer has this name. Remove it, or choose another."}) from None
        record(actor, "map.layer_added", f"Map layer {name}", after={"features": layer.features})
        announce("map")
    return layer


@transaction.atomic
def remove_layer(*, actor: User, layer: Layer) -> Layer:
    """Take a layer off every map."""
    require(actor, ADMINS)
    if not Layer.objects.filter(pk=layer.pk).delete()[0]:
        raise Conflict("Someone else has removed this layer.")
    record(actor, "map.layer_removed", f"Map layer {layer}", before={"features": layer.features})
    announce("map")
    return layer


@transaction.atomic
def set_tiles(*, actor: User, url: str, attribution: str = "") -> Tiles | None:
    """An empty `url` turns tiles off. Only browsers ever call the server: the portal does not."""
    require(actor, ADMINS)
    before, tiles = selectors.tiles(), None
    if url := one_line("url", url, limit=500, missing=None):
        _require_tile_url(url)
        credit = one_line("attribution", attribution, limit=200, missing="Give the credit that its owner asks for.")
        tiles, _ = Tiles.objects.update_or_create(pk=1, defaults={"url": url, "attribution": credit})
    else:
        Tiles.objects.all().delete()
    record(actor, "map.tiles_set", "Map tiles", before=_for_audit(before), after=_for_audit(tiles))
    announce("map")
    return tiles


def _for_audit(tiles: Tiles | None) -> dict[str, str]:
    return {"server": tiles.origin, "attribution": tiles.attribution} if tiles else {"server": "none"}


def _require_tile_url(url: str) -> None:
    origin = _ORIGIN.match(url)
    if "{s}" in url:
        fault = "Name one host: put one of its letters, such as a, in place of {s}."
    elif not origin or " " in url or int(origin["port"] or 0) > 65535:
        fault = f"This should look like {EXAMPLE}, with no user name or password."
    elif urlsplit(url).scheme == "http" and urlsplit(url).hostname not in LOOPBACK:
        fault = "Use https. Which tiles a browser asks for shows where its user is looking."
    elif set(re.findall(r"\{[^}]*\}?", url)) != {"{z}", "{x}", "{y}"}:
        fault = f"This needs {{z}}, {{x}} and {{y}}, and nothing else in braces, as in {EXAMPLE}"
    else:
        return
    raise ValidationError({"url": fault})
