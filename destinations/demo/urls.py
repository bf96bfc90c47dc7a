from django.urls import path

from destinations.demo import gallery, phones, views

urlpatterns = [
    path("demo/sign-in/", views.sign_in_as, name="demo-sign-in"),
    path("demo/busy/", views.get_busy, name="demo-busy"),
    path("demo/gallery/", gallery.Gallery.as_view(), name="demo-gallery"),
    path("demo/phone/", phones.phone, name="demo-phone"),
    path("demo/plan/", views.SwitchPlan.as_view(), name="demo-plan"),
    path("demo/bus-crash/", views.BusCrash.as_view(), name="demo-bus-crash"),
]
