from django.contrib.sessions.exceptions import SessionInterrupted
from django.contrib.sessions.middleware import SessionMiddleware
from django.http import HttpRequest, HttpResponse

from edstatus.core.storage import CANNOT_SAVE


class Sessions(SessionMiddleware):
    """With the disk full a sign-in cannot be renewed. That is no reason to throw away a page that has been drawn."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        try:
            return super().process_response(request, response)
        except SessionInterrupted as error:
            # Django raises it from an UpdateError, and that from the database's own.
            if error.__context__ and isinstance(error.__context__.__context__, CANNOT_SAVE):
                return response
            raise
