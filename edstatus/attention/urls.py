from django.urls import path

from edstatus.attention import views

urlpatterns = [path("earshot/", views.Earshot.as_view(), name="earshot")]
