"""Sends a schemathesis case through Django's client, and holds the answer to the schema."""

from collections import Counter
from contextlib import contextmanager

import requests
import schemathesis
from django.db import transaction
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.support.cast import api

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
PREFIX = "/api/v1/"


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def closed(document):
    """The schema leaves room for fields to come. Here, an answer with a field that it does not name is a mismatch."""
    for name, shape in document["components"]["schemas"].items():
        if "properties" in shape and not name.endswith("Request"):
            shape.setdefault("additionalProperties", False)
    return document


class Caller:
    def __init__(self, document, examples):
        self.document, self.examples, self.statuses = document, examples, Counter()
        config = schemathesis.Config.from_dict({"generation": {"with-security-parameters": False}})
        self.schema = schemathesis.openapi.from_dict(closed(document), config=config)
        self.operations = {
            f"{method.upper()} {path.removeprefix(PREFIX)}": self.schema[path][method]
            for path, methods in document["paths"].items()
            for method in methods
        }
        cast = vars(examples.cast)
        self.clients = {role: api(user) for role, user in cast.items() if hasattr(user, "username")}

    def example(self, name, **changes):
        example = self.examples[name]
        parts = {"path_parameters": self.examples.path(name), "query": example.query}
        if example.body:
            parts |= {"body": example.body, "media_type": self.operations[name].body[0].media_type}
        return self.operations[name].Case(**parts | changes)

    def json_body(self, name):
        """Its schema, if the operation has one."""
        content = self.operations[name].definition.raw.get("requestBody", {}).get("content", {})
        return content.get("application/json", {}).get("schema")

    def prepare(self, name):
        """Bring about the state that this operation needs."""
        for step in self.examples[name].after:
            if callable(step):
                step()
            else:
                self.prepare(step)
                self.succeed(step)

    def succeed(self, name, **options):
        answer = self.send(self.example(name), self.examples[name].role, **options)
        assert 200 <= answer.status_code < 300, f"{name} gave {answer.status_code}: {answer.text}"
        return answer

    def send(self, case, role, *, text=None, headers=None):
        """`text` goes in place of the case's body."""
        sent = requests.Request(**case.as_transport_kwargs(base_url="http://testserver")).prepare()
        given = requests.structures.CaseInsensitiveDict({**sent.headers, **(headers or {})})
        given.pop("Content-Length", None)
        kind, body = given.pop("Content-Type", "application/json"), sent.body if text is None else text
        # The stream's view only authenticates, and leaves the rest to the server's scope.
        extra = {"asgi.scope": {}} | {f"HTTP_{name.upper().replace('-', '_')}": value for name, value in given.items()}
        body = body.encode() if isinstance(body, str) else body or b""
        answer = self.clients[role].generic(sent.method, sent.path_url, body, kind, **extra)
        self.check(case, answer)
        return answer

    def check(self, case, answer):
        self.statuses[answer.status_code] += 1
        sent = requests.Request(case.method, answer.wsgi_request.build_absolute_uri()).prepare()
        received = {name: [value] for name, value in answer.headers.items()}
        response = schemathesis.Response(answer.status_code, received, answer.content, sent, elapsed=0, verify=False)
        case.validate_response(response, CHECKS)
