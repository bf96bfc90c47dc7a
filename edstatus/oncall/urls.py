from django.urls import path

from edstatus.oncall import api, views

urlpatterns = [
    path("on-call/", views.Desk.as_view(), name="on-call"),
    path("contact/", views.Contact.as_view(), name="contact"),
    path("contacts/<int:pk>/handled/", views.handled, name="contact-handled"),
    path("roster/", views.Roster.as_view(), name="roster"),
    path("roster/<int:pk>/remove/", views.remove_duty, name="remove-duty"),
    path("api/v1/roster/", api.Roster.as_view()),
    path("api/v1/roster/<int:pk>/remove/", api.remove_duty),
    path("api/v1/contacts/", api.Contacts.as_view()),
    path("api/v1/contacts/<int:pk>/handled/", api.handled),
]
