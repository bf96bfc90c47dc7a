from django.http import HttpRequest, HttpResponse

from edstatus.core.middleware import Handler
from edstatus.county.selectors import in_county


def county_time(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        with in_county():
            return get_response(request)

    return middleware
