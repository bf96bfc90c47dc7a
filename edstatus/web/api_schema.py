"""What the OpenAPI description says of every route."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import Direction, OpenApiParameter
from rest_framework.permissions import SAFE_METHODS

JSON = "application/json"
LONGEST_KEY = 200

REFUSALS = {
    400: "Bad input. Nothing was changed.",
    401: "No valid token.",
    403: "Outside this user's rights.",
    404: "No such record, or not one that this user may see.",
    406: "`Accept` rules out every form that the answer has.",
    409: "The present state does not allow it, or the `Idempotency-Key` was used for a different request.",
    413: "The request is too large.",
    415: "The body's `Content-Type` is not one that this route reads.",
    429: "Too many requests. Wait as `Retry-After` says.",
}
ONLY_FOR_CHANGES = (409, 415)
HEADERS = {
    401: {"WWW-Authenticate": {"required": True, "schema": {"type": "string"}}},
    429: {"Retry-After": {"required": True, "description": "In seconds.", "schema": {"type": "integer", "minimum": 0}}},
}


def _named(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


SHAPES: dict[str, dict[str, Any]] = {
    "Refusal": {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]},
    "Faults": {
        "type": "object",
        "description": "The causes under each field's name, or under `non_field_errors`. "
        "A group of fields nests by name, and a list by position.",
        "minProperties": 1,
        "additionalProperties": {"anyOf": [{"type": "array", "items": {"type": "string"}}, _named("Faults")]},
    },
}


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        """A collection and one of its members would otherwise share a name."""
        name = super().get_operation_id()
        return name.replace("_retrieve", "_retrieve_one") if self.path.endswith("}/") else name

    def get_override_parameters(self) -> list[Any]:
        repeat = "A repeat with the same key returns the first result and changes nothing."
        text = {"type": "string", "maxLength": LONGEST_KEY}
        key = OpenApiParameter("Idempotency-Key", text, location="header", description=repeat)
        return [key] if self.method == "POST" else []

    def _get_response_bodies(self, direction: Direction = "response") -> dict[str, Any]:
        for name, shape in SHAPES.items():
            component = ResolvedComponent(name, ResolvedComponent.SCHEMA, shape, name)  # type: ignore[no-untyped-call]
            self.registry.register_on_missing(component)
        statuses = [each for each in REFUSALS if self.method not in SAFE_METHODS or each not in ONLY_FOR_CHANGES]
        return super()._get_response_bodies(direction) | {str(each): self._refusal(each) for each in statuses}

    def _refusal(self, status: int) -> dict[str, Any]:
        shape = {"anyOf": [_named("Faults"), _named("Refusal")]} if status == 400 else _named("Refusal")
        described = {"description": REFUSALS[status], "content": {JSON: {"schema": shape}}}
        return described | ({"headers": HEADERS[status]} if status in HEADERS else {})
