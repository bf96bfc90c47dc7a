from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import APIException
from rest_framework.request import Request

from edstatus.accounts.models import Token
from edstatus.accounts.roles import EVERYONE
from edstatus.live.listeners import Listener
from edstatus.live.streaming import LISTENER
from edstatus.web.api import FileView


class Stream(FileView):
    roles = EVERYONE
    http_method_names = ["get"]

    @extend_schema(responses={(200, "text/event-stream"): str})
    def get(self, request: Request) -> HttpResponse:
        """Server-sent events. `board` gives every hospital first, then those that change. `beat` says all is well."""
        scope = request.META.get("asgi.scope")
        if scope is None:
            raise APIException("The stream needs the portal's own server: run `edstatus serve`.")
        token_id = request.auth.pk if isinstance(request.auth, Token) else None
        session_key = None if token_id else request.session.session_key
        # The portal's own pages ask for HTML fragments, alarms and their live regions in place of `board`.
        screen, extras = "screen" in request.query_params, request.query_params.getlist("with")
        listener = Listener.of(self.user, token_id=token_id, session_key=session_key, screen=screen, extras=extras)
        scope[LISTENER] = listener.showing(request.query_params.getlist("live"), self.user) if screen else listener
        headers = {"X-Accel-Buffering": "no", "X-User": str(self.user.pk)}
        return HttpResponse(content_type="text/event-stream", headers=headers)
