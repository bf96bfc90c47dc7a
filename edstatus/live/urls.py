from django.urls import path

from edstatus.live import api

urlpatterns = [path("api/v1/stream/", api.Stream.as_view())]
