"""What every API route has in common: roles, input, paging and `Idempotency-Key`."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from typing import Any, ClassVar, cast

from django.core.files.uploadedfile import UploadedFile
from django.db.models import Model, QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from edstatus.accounts.models import User
from edstatus.accounts.roles import Roles, require
from edstatus.core.once import Result, fingerprint, once
from edstatus.web.api_input import JsonObject
from edstatus.web.api_schema import LONGEST_KEY

Serializer = serializers.Serializer[Any]


class Exact(Serializer):
    """Refuses unknown fields. For routes where leaving a field out widens the action."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := self.initial_data.keys() - self.fields.keys():
            raise ValidationError(dict.fromkeys(unknown, "No such field; check its spelling."))
        return attrs


class ReasonSerializer(Serializer):
    reason = serializers.CharField()


@cache
def _built(serializer: type[Serializer]) -> Serializer:
    return serializer()


def represent(serializer: type[Serializer], record: object) -> dict[str, Any]:
    """As `serializer(record).data`, for busy routes: most of that is spent in copying the fields for each use."""
    return _built(serializer).to_representation(record)


def by_id(model: type[Model], **options: Any) -> "serializers.PrimaryKeyRelatedField[Any]":
    """Finds the record. Whether this user may touch it is for the service to say."""
    whole = serializers.IntegerField(min_value=1, max_value=2**62)
    return serializers.PrimaryKeyRelatedField(queryset=model._default_manager.all(), pk_field=whole, **options)


class NewestFirst(CursorPagination):
    page_size = 50
    ordering = "-pk"

    def decode_cursor(self, request: Request) -> Cursor | None:
        with suppress(NotFound):
            cursor = super().decode_cursor(request)
            if cursor is None or cursor.position is None or re.fullmatch("[0-9]{1,18}", str(cursor.position)):
                return cursor
        raise ValidationError({"cursor": ["Use the address that `next` gave."]})


class ApiView(APIView):
    parser_classes: Sequence[type[BaseParser]] = (JsonObject,)
    roles: ClassVar[Roles]
    # Who may do more than read, if that is fewer.
    posters: ClassVar[Roles | None] = None
    # Returned once and never stored, so a repeat of the request gets null in their place.
    secret_fields: ClassVar[tuple[str, ...]] = ()

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        require(self.user, self.roles if request.method in SAFE_METHODS else self.posters or self.roles)
        if "Transfer-Encoding" in request.headers:
            raise ValidationError({"Content-Length": ["Send the body with its length, not in chunks."]})
        if request.method == "POST" and request.headers.get("Idempotency-Key") and hasattr(self, "post"):
            self.post: Callable[..., Response] = partial(self._post_once, self.post)

    def read(self, serializer: type[Serializer], *, partial: bool = False) -> dict[str, Any]:
        incoming = serializer(data=self.request.data, partial=partial)
        incoming.is_valid(raise_exception=True)
        return dict(incoming.validated_data)

    def paged(self, rows: QuerySet[Any], serializer: type[Serializer]) -> Response:
        paginator = NewestFirst()
        page = paginator.paginate_queryset(rows, self.request)
        return Response({"results": serializer(page, many=True).data, "next": paginator.get_next_link()})

    def _sent(self) -> object:
        """What a repeat must match."""
        return self.request.data

    def _post_once(self, post: Callable[..., Response], request: Request, **kwargs: Any) -> Response:
        key = request.headers["Idempotency-Key"]
        if len(key) > LONGEST_KEY or not key.isprintable():
            raise ValidationError({"Idempotency-Key": [f"Use at most {LONGEST_KEY} printable characters."]})
        secrets = {}

        def act() -> Result:
            response = post(request, **kwargs)
            secrets.update({name: response.data[name] for name in self.secret_fields})
            return {"status": response.status_code, "body": {**response.data, **dict.fromkeys(secrets)}}

        result = once(user_id=self.user.pk, key=key, request=fingerprint(request.path, self._sent()), action=act)
        return Response(result["body"] | secrets, status=result["status"])


class UploadView(ApiView):
    """For a body of files, as multipart/form-data."""

    parser_classes = (MultiPartParser,)

    def _sent(self) -> object:
        return [(name, each.name, _digest(each)) for name, files in self.request.FILES.lists() for each in files]


def _digest(file: UploadedFile) -> str:
    digest = sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()


class FileView(ApiView):
    """For an answer that is not JSON, whatever the client says that it accepts."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)


def lists(serializer: type[Serializer], *query: OpenApiParameter, **more: Any) -> Callable[[Any], Any]:
    """Describe a route that answers with `ApiView.paged`."""
    fields: Mapping[str, Any] = {"results": serializer(many=True), "next": serializers.URLField(allow_null=True)}
    page = inline_serializer(serializer.__name__.replace("Serializer", "List"), dict(fields))
    cursor = OpenApiParameter("cursor", description="As in `next`.")
    return extend_schema(parameters=[cursor, *query], responses=page, **more)


def step(
    service: Callable[..., object],
    roles: Roles,
    *,
    name: str,
    find: Callable[[User, int], object],
    answer: type[Serializer],
    body: type[Serializer] | None = None,
    base: type[ApiView] = ApiView,
) -> Callable[..., HttpResponseBase]:
    """A route that finds a record, hands it to one service as `name`, and answers with the result."""

    class Step(base):  # type: ignore[valid-type,misc]
        @extend_schema(request=body, responses=answer, description=service.__doc__)
        def post(self, request: Request, pk: int) -> Response:
            found = {name: find(self.user, pk)}
            return Response(answer(service(actor=self.user, **found, **(self.read(body) if body else {}))).data)

    Step.roles = roles
    return cast(type[ApiView], Step).as_view()
