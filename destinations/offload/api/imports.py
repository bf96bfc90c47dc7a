from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from destinations.offload import selectors
from destinations.offload.api.reports import ApotSerializer
from destinations.offload.models import Batch, Destination
from destinations.offload.reading.columns import COLUMNS
from destinations.offload.reading.elements import REQUIRED
from destinations.offload.services import imports
from edstatus.accounts.models import User
from edstatus.accounts.roles import EMS
from edstatus.hospitals.serializers import hospital_field
from edstatus.web.api import ApiView, Exact, Serializer, UploadView, by_id, lists, step


class UploadSerializer(Serializer):
    files = serializers.ListField(child=serializers.FileField(), help_text="NEMSIS XML, CSV, Excel, or zips of them.")


class ImportSerializer(Serializer):
    id = serializers.IntegerField()
    files = serializers.ListField(source="names", child=serializers.CharField())
    state = serializers.ChoiceField(Batch.State.choices)
    percent = serializers.IntegerField(help_text="Read so far.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="Why it was refused, or what to check.")
    headers = serializers.ListField(child=serializers.CharField(), help_text="To choose columns from.")
    by = serializers.CharField(source="by.username", allow_null=True)
    began_at = serializers.DateTimeField()
    imported_at = serializers.DateTimeField(allow_null=True)


class DestinationSerializer(Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    code = serializers.CharField()
    hospital = serializers.CharField(source="hospital.slug", allow_null=True)


class DestinationsSerializer(Serializer):
    destinations = DestinationSerializer(many=True, help_text="Those that the county file does not name.")


class LayoutSerializer(Serializer):
    source = serializers.CharField(help_text="The first file or sheet with these headers.")  # type: ignore[assignment]
    headers = serializers.ListField(source="offered", child=serializers.CharField())
    columns = serializers.DictField(child=serializers.CharField(), help_text="The header that each was read from.")
    ties = serializers.DictField(child=serializers.ListField(child=serializers.CharField()), help_text="To decide.")


class RowsLeftOutSerializer(Serializer):
    reason = serializers.CharField()
    rows = serializers.IntegerField()
    examples = serializers.ListField(child=serializers.CharField())


class ImportDetailSerializer(ImportSerializer, DestinationsSerializer):
    layouts = LayoutSerializer(many=True, help_text="Each set of headers in it, and how that was read.")
    rows = serializers.IntegerField(allow_null=True, help_text="Those that count, and those `left_out`.")
    left_out = RowsLeftOutSerializer(many=True)
    figures = ApotSerializer(allow_null=True, help_text="Of this import alone, once it has been read.")
    novelty = serializers.DictField(child=serializers.IntegerField(), help_text="In a preview: how many are new.")


class DestinationMatchSerializer(Serializer):
    destination = by_id(Destination)
    hospital = hospital_field(allow_null=True, help_text="Null for none of the county's.")


class ColumnsSerializer(Exact):
    """The header of each element's column, or `-` for none."""

    def get_fields(self) -> dict[str, Any]:
        headers = {
            name: serializers.CharField(required=name in REQUIRED, help_text=each.label)
            for name, each in COLUMNS.wanted.items()
        }
        about = "Which of the import's `layouts`, from 0."
        return {**headers, "layout": serializers.IntegerField(required=False, min_value=0, help_text=about)}


class Imports(UploadView):
    roles = EMS
    # Less than the page takes: with an `Idempotency-Key` the files are stored inside a transaction, and on SQLite
    # every other writer waits for it.
    largest_body = 100 * 2**20

    @lists(ImportSerializer)
    def get(self, request: Request) -> Response:
        return self.paged(Batch.objects.select_related("by"), ImportSerializer)

    @extend_schema(request=UploadSerializer, responses={201: ImportSerializer})
    def post(self, request: Request) -> Response:
        """A worker reads the files. Nothing counts until its `state` is `preview` and it is confirmed."""
        batch = imports.upload(actor=self.user, **self.read(UploadSerializer))
        return Response(ImportSerializer(selectors.batch_for(self.user, batch.pk)).data, status=201)


class OneImport(ApiView):
    roles = EMS

    @extend_schema(responses=ImportDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        batch, places = selectors.batch_for(self.user, pk), selectors.Places()
        previewing = batch.state == Batch.State.PREVIEW
        has_records = previewing or batch.state == Batch.State.IMPORTED
        unknown = selectors.unknown_destinations(places, batch) if has_records else []
        tally = selectors.tally(batch.offloads.all(), places) if has_records else None
        details = {
            "layouts": LayoutSerializer(batch.read_as, many=True).data,
            "rows": batch.account.get("rows"),
            "left_out": selectors.rows_left_out(batch, tally) if tally else [],
            "figures": tally.figures() if tally else None,
            "novelty": selectors.novelty(batch) if previewing else {},
            "destinations": DestinationSerializer(unknown, many=True).data,
        }
        return Response(ImportSerializer(batch).data | details)


class Destinations(ApiView):
    roles = EMS

    @extend_schema(responses=DestinationsSerializer)
    def get(self, request: Request) -> Response:
        unknown = selectors.unknown_destinations(selectors.Places())
        return Response(DestinationsSerializer({"destinations": unknown}).data)

    @extend_schema(request=DestinationMatchSerializer, responses=DestinationSerializer)
    def post(self, request: Request) -> Response:
        """Say which hospital a written destination is. It holds for past and future imports."""
        values = self.read(DestinationMatchSerializer)
        imports.match(actor=self.user, matches={values["destination"].pk: values["hospital"]})
        return Response(DestinationSerializer(Destination.objects.get(pk=values["destination"].pk)).data)


def _step(service: Callable[..., None], body: type[Serializer] | None = None) -> Callable[..., HttpResponseBase]:
    @wraps(service)
    def then_reload(*, actor: User, batch: Batch, **values: object) -> Batch:
        service(actor=actor, batch=batch, **values)
        return selectors.batch_for(actor, batch.pk)

    return step(then_reload, EMS, name="batch", find=selectors.batch_for, answer=ImportSerializer, body=body)


def _choose_columns(*, actor: User, batch: Batch, layout: int = 0, **columns: str) -> None:
    """For an import in the state `needs_columns` or `preview`. It is then read again."""
    imports.choose_columns(actor=actor, batch=batch, columns=columns, layout=layout)


STEPS = {
    "columns": _step(_choose_columns, ColumnsSerializer),
    "confirm": _step(imports.confirm),
    "undo": _step(imports.undo),
    "discard": _step(imports.discard),
}
