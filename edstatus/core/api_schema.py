"""What the OpenAPI description says of every route."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        """A collection and one of its members would otherwise share a name."""
        name = super().get_operation_id()
        return name.replace("_retrieve", "_retrieve_one") if self.path.endswith("}/") else name

    def get_override_parameters(self) -> list[Any]:
        repeat = "A repeat with the same key returns the first result and changes nothing."
        key = OpenApiParameter("Idempotency-Key", location="header", description=repeat)
        return [key] if self.method == "POST" else []
