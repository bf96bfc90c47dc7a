"""The county's address points: finding one, and importing them."""

from collections.abc import Sequence

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.calls import selectors
from destinations.calls.addresses import finding
from destinations.calls.addresses.columns import NOT_USED, PARTS
from destinations.calls.api import Dispatching
from destinations.calls.models import AddressFile, AddressPoint
from destinations.calls.services import addresses
from edstatus.accounts.roles import ADMINS, DISPATCH
from edstatus.county.selectors import current_county
from edstatus.web.api import Serializer, by_id
from edstatus.web.limits import ROOM_FOR_THE_FORM


class AddressQuerySerializer(Serializer):
    q = serializers.CharField(default="", allow_blank=True, help_text="As typed so far, such as 100 ches.")
    near = serializers.CharField(default="", allow_blank=True, help_text="A named place. The nearest come first.")


class AddressPointSerializer(Serializer):
    address = serializers.CharField(source="__str__")
    whereabouts = serializers.SerializerMethodField()
    latitude = serializers.FloatField()
    longitude = serializers.FloatField()

    def get_whereabouts(self, address: AddressPoint) -> str:
        return str(self.context["county"].whereabouts(address.point))


class AddressPointsSerializer(Serializer):
    results = AddressPointSerializer(many=True)


class LeftOutSerializer(Serializer):
    reason = serializers.CharField()
    rows = serializers.IntegerField()
    examples = serializers.ListField(child=serializers.CharField())


class AddressFileSerializer(Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    state = serializers.CharField(help_text="reading, refused, preview or in_use.")
    at = serializers.DateTimeField()
    refusal = serializers.CharField()
    rows = serializers.IntegerField()
    addresses = serializers.IntegerField(source="count")
    headers = serializers.ListField(child=serializers.CharField())
    columns = serializers.ListField(child=serializers.DictField(), help_text="For each sheet, each part's header.")
    left_out = LeftOutSerializer(many=True)


class AddressFilesSerializer(Serializer):
    results = AddressFileSerializer(many=True)


class AddressUploadSerializer(Serializer):
    file = serializers.FileField()

    def get_fields(self) -> dict[str, serializers.Field]:  # type: ignore[type-arg]
        about = f"The header of its column, or {NOT_USED} for none."
        return super().get_fields() | {each: serializers.CharField(required=False, help_text=about) for each in PARTS}


class AddressFileChoiceSerializer(Serializer):
    file = by_id(AddressFile)


def _files() -> Response:
    return Response(AddressFilesSerializer({"results": selectors.address_files()}).data)


class Search(Dispatching):
    roles = DISPATCH

    @extend_schema(parameters=[AddressQuerySerializer], responses=AddressPointsSerializer)
    def get(self, request: Request) -> Response:
        """To place a call at one, send its `address`, `latitude` and `longitude` with the call."""
        query, county = AddressQuerySerializer(data=request.query_params), current_county()
        query.is_valid(raise_exception=True)
        found = finding.suggestions(query.validated_data["q"], county.named_points.get(query.validated_data["near"]))
        return Response(AddressPointsSerializer({"results": found}, context={"county": county}).data)


class Files(Dispatching):
    largest_body = addresses.LARGEST_FILE + ROOM_FOR_THE_FORM
    parser_classes: Sequence[type[BaseParser]] = (MultiPartParser,)
    roles = ADMINS

    @extend_schema(responses=AddressFilesSerializer)
    def get(self, request: Request) -> Response:
        return _files()

    @extend_schema(request=AddressUploadSerializer, responses=AddressFileSerializer)
    def put(self, request: Request) -> Response:
        """Reads a file, in place of any that is waiting. It is not used until `use/` is called."""
        columns = self.read(AddressUploadSerializer)
        file = columns.pop("file")
        draft = addresses.read(actor=self.user, file=file.file, name=file.name, columns=columns)
        return Response(AddressFileSerializer(draft).data)


class Use(Dispatching):
    roles = ADMINS

    @extend_schema(
        request=AddressFileChoiceSerializer, responses=AddressFilesSerializer, description=addresses.use.__doc__
    )
    def post(self, request: Request) -> Response:
        addresses.use(actor=self.user, **self.read(AddressFileChoiceSerializer))
        return _files()


class Remove(Dispatching):
    roles = ADMINS

    @extend_schema(
        request=AddressFileChoiceSerializer, responses=AddressFilesSerializer, description=addresses.remove.__doc__
    )
    def post(self, request: Request) -> Response:
        addresses.remove(actor=self.user, **self.read(AddressFileChoiceSerializer))
        return _files()
