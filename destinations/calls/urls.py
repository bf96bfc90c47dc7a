from django.urls import path

from destinations.calls import address_api, api
from destinations.calls.views import addresses, console, report, steps

urlpatterns = [
    path("calls/", console.Console.as_view(), name="calls"),
    path("calls/times/", report.ResponseTimes.as_view(), name="response-times"),
    path("calls/certified/", steps.Certify.as_view(), name="certified"),
    path("calls/addresses/", addresses.Addresses.as_view(), name="address-points"),
    path("calls/addresses/use/", addresses.Use.as_view(), name="use-address-points"),
    path("calls/addresses/remove/", addresses.Remove.as_view(), name="remove-address-points"),
    path("calls/<int:pk>/", console.Console.as_view(), name="call"),
    path("calls/<int:pk>/send/", steps.Send.as_view(), name="send-units"),
    path("calls/<int:pk>/note/", steps.Note.as_view(), name="call-note"),
    path("calls/<int:pk>/mark/", steps.Mark.as_view(), name="mark-call"),
    path("calls/<int:pk>/priority/", steps.Priority.as_view(), name="call-priority"),
    path("calls/<int:pk>/close/", steps.Close.as_view(), name="close-call"),
    path("calls/<int:pk>/duplicate/", steps.Duplicate.as_view(), name="duplicate-call"),
    path("calls/<int:pk>/transport/", steps.Transport.as_view(), name="call-transport"),
    path("calls/<int:pk>/med-alert/", steps.MedAlert.as_view(), name="call-med-alert"),
    path("calls/<int:pk>/units/<int:number>/stamp/", steps.Stamp.as_view(), name="stamp-unit"),
    path("calls/<int:pk>/units/<int:number>/direct/", steps.Direct.as_view(), name="direct-unit"),
    path("units/<int:pk>/post/", steps.PostUnit.as_view(), name="post-unit"),
    path("api/v1/calls/", api.Calls.as_view()),
    path("api/v1/calls/addresses/", address_api.Search.as_view(), name="find-address"),
    path("api/v1/calls/addresses/files/", address_api.Files.as_view()),
    path("api/v1/calls/addresses/use/", address_api.Use.as_view()),
    path("api/v1/calls/addresses/remove/", address_api.Remove.as_view()),
    path("api/v1/calls/units/<int:pk>/", api.PostUnit.as_view()),
    path("api/v1/calls/<int:pk>/", api.OneCall.as_view()),
    *(path(f"api/v1/calls/<int:pk>/{name}/", view) for name, view in api.STEPS.items()),
]
