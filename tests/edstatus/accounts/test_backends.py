import pytest
from django.contrib.sessions.models import Session
from django.test import Client, override_settings
from django.utils import timezone

from edstatus.accounts.models import User
from tests.support.cast import browser


def as_released(user):
    with override_settings(SESSION_ENGINE="django.contrib.sessions.backends.db"):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


ENDINGS = {
    "lapsed": lambda user: Session.objects.update(expire_date=timezone.now()),
    "deleted": lambda user: Session.objects.all().delete(),
    "blocked": lambda user: User.objects.filter(pk=user.pk).update(is_active=False),
    "new password": lambda user: User.objects.filter(pk=user.pk).update(password="another"),
}


@pytest.mark.parametrize("sign_in", [browser, as_released])
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_sign_in_from_this_version_or_the_released_one_holds_until_it_is_ended(cast, sign_in, ending):
    client = sign_in(cast.nurse)
    assert client.get("/board/").wsgi_request.user == cast.nurse
    ENDINGS[ending](cast.nurse)
    assert client.get("/board/").url.startswith("/sign-in/")
