from django.urls import path

from edstatus.county import api, views

urlpatterns = [
    path("county/", views.Versions.as_view(), name="county"),
    path("county/load/", views.Load.as_view(), name="load-county"),
    path("county/<int:number>.toml", views.Download.as_view(), name="county-file"),
    path("api/v1/county/versions/", api.Versions.as_view()),
    path("api/v1/county/preview/", api.Preview.as_view()),
]
