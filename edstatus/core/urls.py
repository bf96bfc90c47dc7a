from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from edstatus.core import error_pages, views

urlpatterns = [
    path("", views.Home.as_view(), name="home"),
    path("manage/", views.Manage.as_view(), name="manage"),
    path("reports/", views.Reports.as_view(), name="reports"),
    path("offline/", error_pages.offline, name="offline"),
    path("manifest.json", error_pages.manifest, name="manifest"),
    path("service-worker.js", error_pages.service_worker, name="service-worker"),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="api-schema"),
]
