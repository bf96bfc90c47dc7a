from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import reverse

from destinations.maps import geojson, selectors, services
from destinations.maps.forms import LayerForm, TilesForm
from destinations.maps.models import Layer
from edstatus.accounts.models import User
from edstatus.accounts.roles import ADMINS
from edstatus.web.forms import Form
from edstatus.web.limits import ROOM_FOR_THE_FORM
from edstatus.web.views import FormPage, button


class Layers(FormPage):
    roles = ADMINS
    template = "maps/layers.html"
    form_class = LayerForm
    largest_body = geojson.LARGEST_FILE + ROOM_FOR_THE_FORM
    button = "Add the layer"

    def context(self) -> dict[str, Any]:
        return {"layers": selectors.layers().select_related("added_by"), "tiles": selectors.tiles()}

    def perform(self, values: dict[str, Any]) -> str:
        return f"{services.add_layer(actor=self.user, **values)} is now on the map."

    def back(self) -> str:
        return reverse("map-layers")


class SetTiles(FormPage):
    roles = ADMINS
    form_class = TilesForm
    title = "Map tiles"
    lead = (
        "The map needs no tiles, but can draw a tile server's streets under it. Each browser then calls that server, "
        "which learns the browser's address and where it is looking. Everyone who is signed in can read the URL."
    )
    plain = True  # only a page that is loaded afresh may call the new server

    def form(self, **bound: Any) -> Form:
        tiles = selectors.tiles()
        return TilesForm(initial={"url": tiles.url, "attribution": tiles.attribution} if tiles else None, **bound)

    def perform(self, values: dict[str, Any]) -> str:
        tiles = services.set_tiles(actor=self.user, **values)
        return f"The map now has tiles from {tiles}." if tiles else "The map now has no tiles."

    def back(self) -> str:
        return reverse("map-layers")


def find_layer(user: User, pk: int) -> Layer:
    return get_object_or_404(selectors.layers(), pk=pk)


remove_layer = button(
    services.remove_layer,
    ADMINS,
    name="layer",
    find=find_layer,
    done="The layer is removed.",
    back=lambda layer, user: reverse("map-layers"),
)
