from django.urls import path

from edstatus.paging import api, views

urlpatterns = [
    path("me/paging/", views.MyPaging.as_view(), name="my-paging"),
    path("me/paging/on-duty/", views.SetDuty.as_view(), name="go-on-duty"),
    path("me/paging/off-duty/", views.SetDuty.as_view(on_duty=False), name="go-off-duty"),
    path("me/paging/test/", views.Test.as_view(), name="test-page"),
    path("addresses/new/", views.NewAddress.as_view(), name="new-address"),
    path("addresses/<int:pk>/remove/", views.remove_address, name="remove-address"),
    path("gateways/", views.Gateways.as_view(), name="gateways"),
    path("gateways/new/", views.NewGateway.as_view(), name="new-gateway"),
    path("gateways/<int:pk>/url/", views.ReplaceUrl.as_view(), name="replace-url"),
    path("gateways/<int:pk>/remove/", views.remove_gateway, name="remove-gateway"),
    path("pagers/new/", views.NewPager.as_view(), name="new-pager"),
    path("pagers/<int:pk>/test/", views.test_pager, name="test-pager"),
    path("pagers/<int:pk>/remove/", views.remove_pager, name="remove-pager"),
    path("deliveries/", views.Log.as_view(), name="deliveries"),
    path("deliveries/<int:pk>/resend/", views.resend, name="resend"),
    path("api/v1/me/paging/", api.Choices.as_view()),
    path("api/v1/me/paging/test/", api.Test.as_view()),
    path("api/v1/me/push/", api.Push.as_view()),
    path("api/v1/addresses/", api.Addresses.as_view()),
    path("api/v1/addresses/<int:pk>/remove/", api.remove_address),
    path("api/v1/gateways/", api.Gateways.as_view()),
    path("api/v1/gateways/<int:pk>/url/", api.replace_url),
    path("api/v1/gateways/<int:pk>/remove/", api.remove_gateway),
    path("api/v1/pagers/", api.Pagers.as_view()),
    path("api/v1/pagers/<int:pk>/test/", api.test_pager),
    path("api/v1/pagers/<int:pk>/remove/", api.remove_pager),
    path("api/v1/deliveries/", api.Deliveries.as_view()),
    path("api/v1/deliveries/<int:pk>/resend/", api.resend),
]
