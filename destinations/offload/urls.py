from django.urls import path

from destinations.offload import api
from destinations.offload.views import imports, reports, review

urlpatterns = [
    path("offload/", reports.OffloadTimes.as_view(), name="offload-times"),
    path("offload/records/", reports.Records.as_view(), name="offload-records"),
    path("offload/<int:pk>/dispute/", review.RaiseDispute.as_view(), name="dispute"),
    path("disputes/", reports.Disputes.as_view(), name="disputes"),
    path("disputes/<int:pk>/", review.DecideDispute.as_view(), name="decide-dispute"),
    path("review/", reports.Review.as_view(), name="review"),
    path("review/new/", review.EnterEvent.as_view(), name="new-sentinel"),
    path("review/<str:quarter>/<str:key>/", review.Finding.as_view(), name="finding"),
    path("imports/", imports.Imports.as_view(), name="imports"),
    path("imports/destinations/", imports.Matches.as_view(), name="match-destinations"),
    path("imports/<int:pk>/", imports.Import.as_view(), name="import"),
    path("imports/<int:pk>/undo/", imports.undo, name="undo-import"),
    path("imports/<int:pk>/discard/", imports.discard, name="discard-import"),
    path("api/v1/apot/", api.Apot.as_view()),
    path("api/v1/offload/", api.Offloads.as_view()),
    path("api/v1/offload/<int:pk>/dispute/", api.dispute),
    path("api/v1/disputes/", api.Disputes.as_view()),
    path("api/v1/disputes/<int:pk>/decide/", api.decide),
]
