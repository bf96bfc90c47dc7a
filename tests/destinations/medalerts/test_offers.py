"""What My ED shows of each Med-Alert."""

from destinations.medalerts.offers import offers_of
from destinations.transports.models import Transport
from tests.support.cast import act, browser


def test_an_offer_stays_shown_beside_what_was_sent_even_while_the_ed_is_asked_again(cast, crash):
    (offer,) = offers_of(cast.mercy.pk)
    assert (offer.has_figures, offer.warnings) == (False, ["You have not said how many you can take."])

    crash.answer(cast.nurse, "mercy", immediate=1, delayed=0, minor=4)
    crash.send(immediate=2)
    act(cast.nurse, Transport.objects.get(), "arrive")
    crash.send(vehicle="Bus 1", minor=3)
    assert crash.post(cast.dispatcher, "poll").status_code < 300
    (offer,) = offers_of(cast.mercy.pk)
    assert offer.shares == [("immediate", 1, 0, 2), ("delayed", 0, 0, 0), ("minor", 4, 3, 0)]
    assert offer.warnings == [
        "1 immediate more than you offered.",
        "You are being asked again.",
        "2 arrived, and not yet registered.",
    ]
    assert "You offered" in browser(cast.nurse).get("/hospitals/mercy/").text


def test_an_ended_incident_stays_only_where_a_patient_is_still_to_be_registered(cast, crash):
    crash.send(minor=1)
    crash.post(cast.supervisor, "end")
    assert [each.awaited for each in offers_of(cast.mercy.pk)] == [False]
    assert offers_of(cast.heart.pk) == []
