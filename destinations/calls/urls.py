from django.urls import path

from destinations.calls import api
from destinations.calls.views import console, report, steps

urlpatterns = [
    path("calls/", console.Console.as_view(), name="calls"),
    path("calls/times/", report.ResponseTimes.as_view(), name="response-times"),
    path("calls/certified/", steps.Certify.as_view(), name="certified"),
    path("calls/<int:pk>/", console.Console.as_view(), name="call"),
    path("calls/<int:pk>/send/", steps.Send.as_view(), name="send-units"),
    path("calls/<int:pk>/note/", steps.Note.as_view(), name="call-note"),
    path("calls/<int:pk>/mark/", steps.Mark.as_view(), name="mark-call"),
    path("calls/<int:pk>/priority/", steps.Priority.as_view(), name="call-priority"),
    path("calls/<int:pk>/close/", steps.Close.as_view(), name="close-call"),
    path("calls/<int:pk>/transport/", steps.Transport.as_view(), name="call-transport"),
    path("calls/<int:pk>/med-alert/", steps.MedAlert.as_view(), name="call-med-alert"),
    path("calls/<int:pk>/units/<int:number>/stamp/", steps.Stamp.as_view(), name="stamp-unit"),
    path("calls/<int:pk>/units/<int:number>/direct/", steps.Direct.as_view(), name="direct-unit"),
    path("units/<int:pk>/post/", steps.PostUnit.as_view(), name="post-unit"),
    path("api/v1/calls/", api.Calls.as_view()),
    path("api/v1/calls/units/<int:pk>/", api.PostUnit.as_view()),
    path("api/v1/calls/<int:pk>/", api.OneCall.as_view()),
    *(path(f"api/v1/calls/<int:pk>/{name}/", view) for name, view in api.STEPS.items()),
]
