from django.urls import path

from edstatus.oncall import api, roster_pages, views

urlpatterns = [
    path("on-call/", views.Desk.as_view(), name="on-call"),
    path("contact/", views.Contact.as_view(), name="contact"),
    path("contacts/<int:pk>/handled/", views.handled, name="contact-handled"),
    path("roster/", roster_pages.Roster.as_view(), name="roster"),
    path("roster/new/", roster_pages.NewDuty.as_view(), name="new-duty"),
    path("roster/override/", roster_pages.Override.as_view(), name="override"),
    path("roster/subscribe/", roster_pages.Subscribe.as_view(), name="subscribe"),
    path("roster/calendar.ics", roster_pages.Feed.as_view(), name="roster-feed"),
    path("roster/<int:pk>/", roster_pages.Shift.as_view(), name="duty"),
    path("roster/<int:pk>/swap/", roster_pages.Swap.as_view(), name="swap-duty"),
    path("roster/<int:pk>/give-back/", roster_pages.give_back, name="give-back-duty"),
    path("roster/<int:pk>/remove/", roster_pages.remove_duty, name="remove-duty"),
    path("rotations/new/", roster_pages.NewRotation.as_view(), name="new-rotation"),
    path("rotations/<int:pk>/", roster_pages.ChangeRotation.as_view(), name="rotation"),
    path("rotations/<int:pk>/end/", roster_pages.EndRotation.as_view(), name="end-rotation"),
    path("api/v1/rotations/", api.Rotations.as_view()),
    path("api/v1/rotations/<int:pk>/end/", api.end_rotation),
    path("api/v1/roster/", api.Roster.as_view()),
    path("api/v1/roster/gaps/", api.Gaps.as_view()),
    path("api/v1/roster/overrides/", api.Override.as_view()),
    path("api/v1/roster/<int:pk>/swap/", api.Swap.as_view()),
    path("api/v1/roster/<int:pk>/give-back/", api.give_back),
    path("api/v1/roster/<int:pk>/remove/", api.remove_duty),
    path("api/v1/contacts/", api.Contacts.as_view()),
    path("api/v1/contacts/<int:pk>/handled/", api.handled),
]
