from django.urls import path

from destinations.transports import api, views

urlpatterns = [
    path("destination/", views.Ask.as_view(), name="decide"),
    path("decisions/<int:pk>/", views.Answer.as_view(), name="decision"),
    path("decisions/<int:pk>/again/", views.AskAgain.as_view(), name="decide-again"),
    path("api/v1/decisions/", api.Decisions.as_view()),
    path("api/v1/decisions/<int:pk>/", api.OneDecision.as_view()),
]
