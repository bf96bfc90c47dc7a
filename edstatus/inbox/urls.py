from django.urls import path

from edstatus.inbox import api, views

urlpatterns = [
    path("pages/", views.Inbox.as_view(), name="inbox"),
    path("api/v1/pages/", api.Pages.as_view()),
    path("api/v1/pages/<int:pk>/acknowledge/", api.Acknowledge.as_view()),
]
