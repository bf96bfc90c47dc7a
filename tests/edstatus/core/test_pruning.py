from django.apps import apps
from django.contrib.sessions.models import Session

from edstatus.core.models import Receipt
from edstatus.core.tasks import prune
from notifications.models import Attempt, Delivery
from tests.support.cast import act, api, browser, census, start
from tests.support.paging import drain


def counts():
    return {model: model._default_manager.count() for model in apps.get_models()}


def test_old_working_state_goes_and_every_record_stays(cast, time_machine):
    api(cast.nurse).post("/api/v1/hospitals/mercy/census/", census(), headers={"Idempotency-Key": "a"})
    act(cast.crew, start(cast), "arrive")
    browser(cast.crew)
    drain()
    before = counts()
    time_machine.move_to(Receipt.objects.get().created_at)

    def gone_after(days):
        time_machine.shift(days * 24 * 60 * 60)
        prune()
        return {model for model, count in counts().items() if count != before[model]}

    assert gone_after(0) == set()
    assert gone_after(29) == {Session}
    assert gone_after(60) == {Session, Receipt}
    assert gone_after(3000) == {Session, Receipt, Delivery, Attempt}


def test_a_page_that_is_still_unsent_is_kept_however_old(cast, time_machine):
    api(cast.nurse).post("/api/v1/hospitals/mercy/census/", census())
    unsent = list(Delivery.objects.all())
    time_machine.move_to(unsent[0].due_at.replace(year=2099, day=1))
    prune()
    assert list(Delivery.objects.all()) == unsent
