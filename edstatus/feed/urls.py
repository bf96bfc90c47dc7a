from django.urls import path

from edstatus.feed import views

urlpatterns = [path("feed/", views.NewReader.as_view(), name="feed"), path("api/v1/have/", views.Have.as_view())]
