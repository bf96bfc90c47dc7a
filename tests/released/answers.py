"""Reads a portal the same way then and today. Answers and OpenAPI descriptions become flat sets, to be compared."""

import json

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string


def sweep():
    for each in settings.SWEEPS:
        import_string(each)()


def without_trace(get):
    """Some readings are audited, which would change what the audit record's own address gives."""
    with transaction.atomic():
        answer = get()
        transaction.set_rollback(True)
    return answer


def fields_of(answer):
    """Of JSON, with each record's id: `results[].id`, `results[].id=4`."""
    is_json = answer["Content-Type"] == "application/json" and not answer.streaming
    return set(_paths(json.loads(answer.content), "")) if is_json else set()


def _paths(value, path):
    if isinstance(value, dict):
        for name, each in value.items():
            yield f"{path}.{name}" + (f"={each}" if name in ("id", "slug") else "")
            yield from _paths(each, f"{path}.{name}")
    elif isinstance(value, list):
        for each in value:
            yield from _paths(each, f"{path}[]")


class Description:
    """`offers` is what a caller may send or count on, and `demands` is what a caller must send."""

    def __init__(self, openapi):
        self.schemas, self.offers, self.demands = openapi["components"]["schemas"], set(), set()
        for address, operations in openapi["paths"].items():
            for method, operation in operations.items():
                self._operation(f"{method.upper()} {address}", operation)

    def _operation(self, name, operation):
        self.offers.add(f"{name} is {operation['operationId']}")
        for each in operation.get("parameters", ()):
            self._schema(f"{name} ?{each['name']}", each["schema"], sent=True)
            self.demands.update([(name, each["name"])] if each.get("required") else [])
        for kind, body in operation.get("requestBody", {}).get("content", {}).items():
            self._schema(f"{name} takes {kind} ", body["schema"], sent=True)
        for status, answer in operation["responses"].items():
            self.offers.add(f"{name} gives {status}")
            for kind, body in answer.get("content", {}).items():
                self._schema(f"{name} gives {status} {kind} ", body.get("schema", {}), sent=False)

    def _schema(self, path, schema, *, sent, within=()):
        if reference := schema.get("$ref"):
            if reference in within:
                return
            schema, within = self.schemas[reference.rpartition("/")[2]], (*within, reference)
        self.offers.add(path)
        kinds = schema.get("type", [])
        kinds = [kinds] if isinstance(kinds, str) else kinds
        kinds = [*kinds, "integer"] if sent and "number" in kinds else kinds
        self.offers.update(f"{path}: {kind}" for kind in kinds if sent or kind != "null")
        self.offers.update(f"{path} = {choice}" for choice in schema.get("enum", ()) if sent)
        self.demands.update((path, name) for name in schema.get("required", ()) if sent)
        for name, field in schema.get("properties", {}).items():
            self._schema(f"{path}.{name}", field, sent=sent, within=within)
        for way in (*schema.get("allOf", ()), *schema.get("anyOf", ()), *schema.get("oneOf", ())):
            self._schema(path, way, sent=sent, within=within)
        for inner in (schema.get("items"), schema.get("additionalProperties")):
            if isinstance(inner, dict):
                self._schema(f"{path}[]", inner, sent=sent, within=within)
