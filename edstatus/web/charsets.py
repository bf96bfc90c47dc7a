"""Django takes any codec for a request's charset, `hex` included, and then fails before it can answer."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.utils.http import parse_header_parameters


def with_text_charsets(application: WSGIApplication) -> WSGIApplication:
    def checked(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        content_type = environ.get("CONTENT_TYPE", "")
        try:
            b"text".decode(parse_header_parameters(content_type)[1].get("charset", "utf-8"))
        except (LookupError, ValueError):
            environ["CONTENT_TYPE"] = content_type.partition(";")[0]
        return application(environ, start_response)

    return checked
