from django.urls import path

from edstatus.county import api
from edstatus.county.views import edits, facilities, versions

urlpatterns = [
    path("county/", versions.Versions.as_view(), name="county"),
    path("county/load/", versions.Load.as_view(), name="load-county"),
    path("county/<int:number>.toml", versions.Download.as_view(), name="county-file"),
    path("county/numbers/", edits.Numbers.as_view(), name="county-numbers"),
    path("county/hospitals/", edits.Hospitals.as_view(), name="county-hospitals"),
    path("county/hospitals/<slug:slug>/", edits.OneHospital.as_view(), name="county-hospital"),
    path("county/new-hospital/", edits.OneHospital.as_view(), name="county-new-hospital"),
    path("county/import-hospitals/", facilities.ImportHospitals.as_view(), name="county-import-hospitals"),
    path("county/designations/", edits.Designations.as_view(), name="county-designations"),
    path("county/rotation/", edits.Rotation.as_view(), name="county-rotation"),
    path("county/intervals/", edits.Intervals.as_view(), name="county-intervals"),
    path("county/hours/", edits.Hours.as_view(), name="county-hours"),
    path("api/v1/county/versions/", api.Versions.as_view()),
    path("api/v1/county/preview/", api.Preview.as_view()),
]
