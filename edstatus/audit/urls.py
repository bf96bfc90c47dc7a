from django.urls import path

from edstatus.audit import api, views

urlpatterns = [path("audit/", views.Audit.as_view(), name="audit"), path("api/v1/audit/", api.Audit.as_view())]
