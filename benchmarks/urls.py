from django.http import HttpRequest, HttpResponse
from django.urls import include, path
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import EVERYONE
from edstatus.web.api import ApiView
from edstatus.web.views import SignedIn


class Empty(ApiView):
    roles = EVERYONE

    def get(self, request: Request) -> Response:
        return Response({})


class EmptyPage(SignedIn):
    roles = EVERYONE

    def get(self, request: HttpRequest) -> HttpResponse:
        return HttpResponse()


urlpatterns = [
    path("api/v1/empty/", Empty.as_view()),
    path("empty/", EmptyPage.as_view()),
    path("", include("edstatus.urls")),
]
