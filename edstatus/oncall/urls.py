from django.urls import path

from edstatus.oncall import api, views

urlpatterns = [
    path("on-call/", views.Desk.as_view(), name="on-call"),
    path("contact/", views.Contact.as_view(), name="contact"),
    path("contacts/<int:pk>/handled/", views.handled, name="contact-handled"),
    path("api/v1/contacts/", api.Contacts.as_view()),
    path("api/v1/contacts/<int:pk>/handled/", api.handled),
]
