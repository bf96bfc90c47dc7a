from django.urls import path

from edstatus.health import api, views

urlpatterns = [path("status/", views.Status.as_view(), name="status"), path("api/v1/metrics/", api.Metrics.as_view())]
