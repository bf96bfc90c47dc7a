from django.urls import path
from drf_spectacular.views import SpectacularAPIView

from edstatus.web import installed_app, views

urlpatterns = [
    path("", views.Home.as_view(), name="home"),
    path("manage/", views.Manage.as_view(), name="manage"),
    path("reports/", views.Reports.as_view(), name="reports"),
    path("offline/", installed_app.offline, name="offline"),
    path("manifest.json", installed_app.manifest, name="manifest"),
    path("service-worker.js", installed_app.service_worker),
    path("api/v1/schema/", SpectacularAPIView.as_view()),
]
