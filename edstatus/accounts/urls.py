from django.urls import path

from edstatus.accounts import api
from edstatus.accounts.views import administer, own, second_factor, sign_in

urlpatterns = [
    path("sign-in/", sign_in.sign_in, name="sign-in"),
    path("sign-in/code/", sign_in.enter_code, name="code"),
    path("sign-out/", sign_in.sign_out, name="sign-out"),
    path("terms/", sign_in.Terms.as_view(), name="terms"),
    path("me/password/", sign_in.Password.as_view(), name="password"),
    path("me/", own.MyAccount.as_view(), name="me"),
    path("me/second-factor/", second_factor.SetUp.as_view(), name="set-up-second-factor"),
    path("me/second-factor/codes/", second_factor.RenewCodes.as_view(), name="renew-recovery-codes"),
    path("me/second-factor/off/", second_factor.TurnOff.as_view(), name="turn-off-second-factor"),
    path("me/tokens/new/", own.NewToken.as_view(), name="new-token"),
    path("tokens/<int:pk>/revoke/", own.RevokeToken.as_view(), name="revoke-token"),
    path("accounts/", administer.Accounts.as_view(), name="accounts"),
    path("accounts/new/", administer.NewAccount.as_view(), name="new-account"),
    path("accounts/<int:pk>/", administer.Account.as_view(), name="account"),
    path("accounts/<int:pk>/block/", administer.Block.as_view(), name="block"),
    path("accounts/<int:pk>/unblock/", administer.Unblock.as_view(), name="unblock"),
    path("accounts/<int:pk>/reset/", administer.Reset.as_view(), name="reset"),
    path("providers/new/", administer.NewProvider.as_view(), name="new-provider"),
    path("api/v1/me/", api.Me.as_view()),
    path("api/v1/organizations/", api.Organizations.as_view()),
    path("api/v1/accounts/", api.Accounts.as_view()),
    path("api/v1/accounts/<int:pk>/", api.Account.as_view()),
    path("api/v1/accounts/<int:pk>/block/", api.Block.as_view()),
    path("api/v1/accounts/<int:pk>/unblock/", api.Unblock.as_view()),
    path("api/v1/accounts/<int:pk>/reset/", api.Reset.as_view()),
    path("api/v1/tokens/", api.Tokens.as_view()),
    path("api/v1/tokens/<int:pk>/revoke/", api.RevokeToken.as_view()),
]
