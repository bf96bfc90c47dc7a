"""The frame of a page, as the stream would send it."""

from edstatus.attention.feeds import frames
from edstatus.attention.selectors import Team, alarms_for, items_for, waiting_for
from edstatus.county.selectors import in_county
from edstatus.live.listeners import Listener


def audiences_of(*users):
    return frozenset().union(
        *(Listener.of(each, token_id=None, session_key=None, screen=True).audiences for each in users)
    )


def pushed(user):
    """The HTML of their strip, and of each of their alarms."""
    with in_county():
        sent = {to.field: [each["html"] for each in items.values()] for to, items in frames(audiences_of(user))}
    return sent["strip"][0], sent["alarms"] or sent["team_alarms"]


def sounding(user):
    return alarms_for(user, waiting_for(user))


def polls_at(hospital):
    """The words of each bed poll that sounds on its screens."""
    team = Team("ed_staff", hospital.pk)
    return [f"{each.title} {each.detail}" for each in items_for([team])[team] if each.kind == "poll" and each.sounds]
