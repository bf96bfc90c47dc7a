from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from edstatus.county.selectors import current_county, in_county
from edstatus.web.middleware import Handler


def county_time(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        only_reads = request.method in ("GET", "HEAD")
        with in_county() if only_reads else timezone.override(current_county().time_zone):
            return get_response(request)

    return middleware
