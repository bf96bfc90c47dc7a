from django.urls import include, path
from rest_framework.request import Request
from rest_framework.response import Response

from edstatus.accounts.roles import EVERYONE
from edstatus.web.api import ApiView


class Empty(ApiView):
    roles = EVERYONE

    def get(self, request: Request) -> Response:
        return Response({})


urlpatterns = [path("api/v1/empty/", Empty.as_view()), path("", include("edstatus.urls"))]
