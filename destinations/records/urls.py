from django.urls import path

from destinations.records import api
from destinations.records.views import files, staff, status

urlpatterns = [
    path("history/", status.StatusHistory.as_view(), name="status-history"),
    path("history/board/", status.PastBoard.as_view(), name="past-board"),
    path("departures/", status.Departures.as_view(), name="departures"),
    path("departures/<int:pk>/", status.Replay.as_view(), name="replay"),
    path("policies/", files.Policies.as_view(), name="policies"),
    path("policies/new/", files.NewPolicy.as_view(), name="new-policy"),
    path("policies/<int:pk>.pdf", files.PolicyFile.as_view(), name="policy"),
    path("complaints/", files.Complaints.as_view(), name="complaints"),
    path("complaints/new/", files.NewComplaint.as_view(), name="new-complaint"),
    path("complaints/<int:pk>/", files.CloseComplaint.as_view(), name="close-complaint"),
    path("training/", files.TrainingList.as_view(), name="training"),
    path("training/<int:pk>/", files.RecordTraining.as_view(), name="record-training"),
    path("accounts/import/", staff.ImportStaff.as_view(), name="import-staff"),
    path("api/v1/hospitals/<slug:slug>/policies/", api.Policies.as_view()),
    path("api/v1/policies/<int:pk>/", api.PolicyFile.as_view()),
    path("api/v1/complaints/", api.Complaints.as_view()),
    path("api/v1/complaints/<int:pk>/close/", api.close_complaint),
    path("api/v1/training/<int:pk>/", api.record_training),
]
