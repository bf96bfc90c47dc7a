"""The county file's JSON Schema, for editors. It checks each value's form; `check_county` checks how they fit."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from edstatus.county.schema import County


class _ForToml(GenerateJsonSchema):
    def time_schema(self, schema: Any) -> JsonSchemaValue:
        """The format "time" would demand seconds and a zone."""
        return {"type": "string", "pattern": "^[0-9]{2}:[0-9]{2}"}

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        """TOML has no null: such a key is left out."""
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().default_schema(schema)
        return {key: value for key, value in described.items() if (key, value) != ("default", None)}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> str:
    described = County.model_json_schema(schema_generator=_ForToml)
    return (
        json.dumps({"$schema": _ForToml.schema_dialect, **described, "title": "edstatus county file"}, indent=1) + "\n"
    )
