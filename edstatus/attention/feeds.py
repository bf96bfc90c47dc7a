from collections.abc import Iterable, Iterator, Set
from functools import cache

from edstatus.accounts.roles import Role
from edstatus.attention import drawing, folding
from edstatus.attention.items import Item
from edstatus.attention.selectors import Team, items_for, sounding_pages
from edstatus.live.listeners import teams_among, user_screens
from edstatus.live.sources import Channel, Items, source
from edstatus.web.installed_app import build


@source
def frames(audiences: Set[str]) -> Iterator[tuple[Channel, Items]]:
    """A team shares its strip and its alarms. Someone with a page sounding has alarms of their own instead."""
    teams = {audience: Team(*each) for audience, each in teams_among(audiences).items()}
    if not teams:
        return
    items = items_for(set(teams.values()))
    for audience, team in teams.items():
        strip = {"id": "strip", "html": drawing.strip(items[team]), "build": build()}
        yield Channel(audience, "strip", "strip"), {"strip": strip}
        yield Channel(audience, "team-alarms", "team_alarms"), _alarms(team, items[team], ())

    @cache
    def own(team: Team, pages: tuple[int, ...]) -> Items:
        return _alarms(team, items[team], [messages[pk] for pk in pages])

    sounding = {user_screens(pk): each for pk, each in sounding_pages().items() if each[0] in items}
    messages = {page.pages[0]: page for _, pages in sounding.values() for page in pages}
    for audience in audiences:
        if audience in sounding:
            team, pages = sounding[audience]
            yield Channel(audience, "alarms", "alarms"), own(team, tuple(each.pages[0] for each in pages))
        elif audience.startswith("user:"):
            yield Channel(audience, "alarms", "alarms"), {}


def _alarms(team: Team, items: Iterable[Item], pages: Iterable[Item]) -> Items:
    wall = team.role == Role.WALL
    return {
        each.subject: {"id": each.subject, "kind": each.kind, "html": drawing.alarm(each, wall=wall)}
        for each in folding.sounding(items, pages)
    }
