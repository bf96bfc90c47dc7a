"""The services' refusals as HTTP answers."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig, ValidationError
from django.http import BadHeaderError
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response
from rest_framework.views import exception_handler

from edstatus.core.errors import Conflict


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    # The OpenAPI description answers in YAML, but refuses as every other route does.
    context["request"].accepted_renderer, context["request"].accepted_media_type = JSONRenderer(), "application/json"
    if isinstance(error, BadHeaderError):
        return Response({"detail": "A line break is not allowed here."}, status=400)
    if isinstance(error, Conflict):
        return Response({"detail": str(error)}, status=409)
    if isinstance(error, RequestDataTooBig):
        return Response({"detail": "The request is too large."}, status=413)
    if isinstance(error, ValidationError):
        fields = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        return Response({name.replace(NON_FIELD_ERRORS, "non_field_errors"): fields[name] for name in fields}, 400)
    return exception_handler(error, context)
