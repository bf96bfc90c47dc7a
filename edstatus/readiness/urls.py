from django.urls import path

from edstatus.readiness import views

urlpatterns = [
    path("checklist/", views.Checklist.as_view(), name="checklist"),
    path("checklist/helipads/", views.Helipads.as_view(), name="confirm-helipads"),
    path("checklist/readings/", views.Readings.as_view(), name="confirm-readings"),
    path("mail/", views.Mail.as_view(), name="mail"),
    path("monitor/", views.Monitor.as_view(), name="monitor"),
    path("backups/", views.Backups.as_view(), name="backups"),
    path("backups/now/", views.BackUpNow.as_view(), name="back-up-now"),
]
