from django.db.models import QuerySet

from destinations.maps.models import Layer, Tiles
from edstatus.core.prepared import Prepared


def layers() -> QuerySet[Layer]:
    return Layer.objects.defer("geojson").order_by("pk")


@Prepared
def layer_names() -> QuerySet[Layer, tuple[int, str]]:
    return layers().values_list("pk", "name")


@Prepared
def _tiles() -> QuerySet[Tiles]:
    return Tiles.objects.all()


def tiles() -> Tiles | None:
    return next(iter(_tiles()), None)
