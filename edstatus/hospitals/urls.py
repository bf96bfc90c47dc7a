from django.urls import path

from edstatus.hospitals import api
from edstatus.hospitals.views import advisories, board, closures, desk, updates

urlpatterns = [
    path("board/", board.Board.as_view(), name="board"),
    path("hospitals/<slug:slug>/", desk.Desk.as_view(), name="desk"),
    path("hospitals/<slug:slug>/history/", desk.History.as_view(), name="history"),
    path("hospitals/<slug:slug>/advisories/new/", advisories.Post.as_view(), name="post-advisory"),
    path("advisories/<int:pk>/confirm/", advisories.confirm, name="confirm-advisory"),
    path("advisories/<int:pk>/clear/", advisories.clear, name="clear-advisory"),
    path("hospitals/<slug:slug>/closures/new/", closures.Request.as_view(), name="request-closure"),
    path("hospitals/<slug:slug>/close/", closures.Close.as_view(), name="close"),
    path("closures/<int:pk>/approve/", closures.Approve.as_view(), name="approve-closure"),
    path("closures/<int:pk>/deny/", closures.Deny.as_view(), name="deny-closure"),
    path("closures/<int:pk>/lift/", closures.Lift.as_view(), name="lift-closure"),
    path("closures/<int:pk>/keep/", closures.keep, name="keep-closed"),
    path("closures/<int:pk>/withdraw/", closures.withdraw, name="withdraw-closure"),
    path("closures/<int:pk>/ready/", closures.ready, name="ready-to-reopen"),
    path("update-interval/", updates.Interval.as_view(), name="interval"),
    path("update-alerts/new/", updates.Alert.as_view(), name="issue-alert"),
    path("update-alerts/<int:pk>/end/", updates.end_alert, name="end-alert"),
    path("api/v1/board/", api.Board.as_view()),
    path("api/v1/hospitals/<slug:slug>/census/", api.Census.as_view()),
    path("api/v1/hospitals/<slug:slug>/advisories/", api.Advisories.as_view()),
    path("api/v1/advisories/<int:pk>/confirm/", api.confirm_advisory),
    path("api/v1/advisories/<int:pk>/clear/", api.clear_advisory),
    path("api/v1/hospitals/<slug:slug>/closures/", api.Closures.as_view()),
    path("api/v1/closures/<int:pk>/approve/", api.approve_closure),
    path("api/v1/closures/<int:pk>/deny/", api.deny_closure),
    path("api/v1/closures/<int:pk>/lift/", api.lift_closure),
    path("api/v1/closures/<int:pk>/keep/", api.keep_closed),
    path("api/v1/closures/<int:pk>/withdraw/", api.withdraw_closure),
    path("api/v1/closures/<int:pk>/ready/", api.ask_to_reopen),
    path("api/v1/update-interval/", api.Interval.as_view()),
    path("api/v1/update-alerts/", api.Alerts.as_view()),
    path("api/v1/update-alerts/<int:pk>/end/", api.end_alert),
]
