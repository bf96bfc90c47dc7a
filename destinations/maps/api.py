from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.cache import get_conditional_response, set_response_etag
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.maps import geojson, selectors, services
from destinations.maps.ground import ground
from destinations.maps.marks import Marks
from destinations.maps.models import Layer
from destinations.maps.serializers import LayerSerializer, MarksSerializer, TilesSerializer
from destinations.maps.views import find_layer
from edstatus.accounts.roles import ADMINS, PEOPLE
from edstatus.county.selectors import current_county
from edstatus.web.api import ApiView, FileView, UploadView, lists, step
from edstatus.web.limits import ROOM_FOR_THE_FORM


def _kept(request: Request, response: HttpResponse) -> HttpResponseBase:
    """A browser may keep it, and asks each time whether it still holds."""
    response["Cache-Control"] = "private, no-cache"
    set_response_etag(response)
    return get_conditional_response(request._request, response["ETag"], response=response) or response


class OnTheMap(ApiView):
    roles = PEOPLE

    @extend_schema(responses=MarksSerializer)
    def get(self, request: Request) -> Response:
        """The hospitals, and the units and scenes that this account may see."""
        now, user = Marks(current_county()), self.user
        marks = {"hospitals": now.hospitals(), "units": now.units_for(user), "scenes": now.scenes_for(user)}
        return Response(MarksSerializer(marks).data)


class Ground(ApiView):
    roles = PEOPLE

    @extend_schema(responses=dict)
    def get(self, request: Request) -> HttpResponseBase:
        """Roads, places, the metro boundary, neighbours, layers and tiles. Points are [latitude, longitude]."""
        return _kept(request, JsonResponse(ground(current_county())))


class Layers(UploadView):
    roles, posters = PEOPLE, ADMINS
    largest_body = geojson.LARGEST_FILE + ROOM_FOR_THE_FORM

    @lists(LayerSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(selectors.layers(), LayerSerializer)

    @extend_schema(request=LayerSerializer, responses={201: LayerSerializer})
    def post(self, request: Request) -> Response:
        layer = services.add_layer(actor=self.user, **self.read(LayerSerializer))
        return Response(LayerSerializer(layer).data, status=201)


class LayerFile(FileView):
    roles = PEOPLE

    @extend_schema(responses={(200, "application/geo+json"): dict})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Each feature's geometry and name."""
        return _kept(request, HttpResponse(get_object_or_404(Layer, pk=pk).geojson, "application/geo+json"))


remove_layer = step(services.remove_layer, ADMINS, name="layer", find=find_layer, answer=LayerSerializer)


class SetTiles(ApiView):
    roles = ADMINS

    @extend_schema(request=TilesSerializer, responses=TilesSerializer)
    def put(self, request: Request) -> Response:
        tiles = services.set_tiles(actor=self.user, **self.read(TilesSerializer))
        return Response(TilesSerializer(tiles or {"url": ""}).data)
