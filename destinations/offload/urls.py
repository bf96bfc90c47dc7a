from django.urls import path

from destinations.offload.api import imports as imports_api
from destinations.offload.api import reports as reports_api
from destinations.offload.api import review as review_api
from destinations.offload.views import imports, quarterly, reports, review

urlpatterns = [
    path("offload/", reports.OffloadTimes.as_view(), name="offload-times"),
    path("offload/records/", reports.Records.as_view(), name="offload-records"),
    path("offload/<int:pk>/dispute/", review.RaiseDispute.as_view(), name="dispute"),
    path("disputes/", reports.Disputes.as_view(), name="disputes"),
    path("disputes/<int:pk>/", review.DecideDispute.as_view(), name="decide-dispute"),
    path("review/", quarterly.Review.as_view(), name="review"),
    path("review/new/", review.EnterEvent.as_view(), name="new-sentinel"),
    path("review/<str:quarter>/<str:key>/", review.Finding.as_view(), name="finding"),
    path("imports/", imports.Imports.as_view(), name="imports"),
    path("imports/destinations/", imports.Matches.as_view(), name="match-destinations"),
    path("imports/<int:pk>/", imports.Import.as_view(), name="import"),
    path("imports/<int:pk>/undo/", imports.undo, name="undo-import"),
    path("imports/<int:pk>/discard/", imports.discard, name="discard-import"),
    path("api/v1/apot/", reports_api.Apot.as_view()),
    path("api/v1/offload/", reports_api.Offloads.as_view()),
    path("api/v1/offload/<int:pk>/dispute/", reports_api.dispute),
    path("api/v1/disputes/", reports_api.Disputes.as_view()),
    path("api/v1/disputes/<int:pk>/decide/", reports_api.decide),
    path("api/v1/review/", review_api.Review.as_view()),
    path("api/v1/review/report/", review_api.Report.as_view()),
    path("api/v1/review/<str:quarter>/<str:key>/", review_api.Finding.as_view()),
    path("api/v1/imports/", imports_api.Imports.as_view()),
    path("api/v1/imports/destinations/", imports_api.Destinations.as_view()),
    path("api/v1/imports/<int:pk>/", imports_api.OneImport.as_view()),
    *(path(f"api/v1/imports/<int:pk>/{name}/", view) for name, view in imports_api.STEPS.items()),
]
