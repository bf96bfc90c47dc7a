from django.conf import settings
from django.urls import include, path

urlpatterns = [
    path("", include("edstatus.web.urls")),
    path("", include("edstatus.accounts.urls")),
    path("", include("edstatus.audit.urls")),
    path("", include("edstatus.county.urls")),
    path("", include("edstatus.live.urls")),
    path("", include("edstatus.attention.urls")),
    path("", include("edstatus.inbox.urls")),
    path("", include("edstatus.hospitals.urls")),
    path("", include("edstatus.oncall.urls")),
    path("", include("edstatus.paging.urls")),
    path("", include("edstatus.health.urls")),
    path("", include("edstatus.feed.urls")),
    path("", include("edstatus.readiness.urls")),
    path("", include("destinations.transports.urls")),
    path("", include("destinations.medalerts.urls")),
    path("", include("destinations.offload.urls")),
    path("", include("destinations.records.urls")),
    path("", include("destinations.calls.urls")),
    path("", include("destinations.maps.urls")),
]
if settings.DEMO:
    urlpatterns.append(path("", include("destinations.demo.urls")))

handler400 = "edstatus.web.error_pages.bad_request"
handler403 = "edstatus.web.error_pages.forbidden"
handler404 = "edstatus.web.error_pages.not_found"
handler500 = "edstatus.web.error_pages.server_error"
