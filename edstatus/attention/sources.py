"""How an app says what waits for people."""

from collections.abc import Callable, Iterable, Set
from typing import NamedTuple

from edstatus.accounts.roles import Roles
from edstatus.attention.items import Item, Rank

# Given the audiences that are looking, gives its items for all of them, in a fixed number of queries.
Source = Callable[[Set[str]], Iterable[Item]]


class Alarm(NamedTuple):
    rank: Rank
    action: str


class Reader(NamedTuple):
    read: Source
    roles: Roles
    queue_only: bool


SOURCES: list[Reader] = []
ALARMS: dict[str, Alarm] = {}
UNRANKED = Alarm(Rank.DECISION, "")


def source(roles: Roles, *, queue_only: bool = False) -> Callable[[Source], Source]:
    """It is read only while somebody with one of these roles is looking, and nobody else is given its items.

    One that is `queue_only` is read for the on-call queue, and costs other pages nothing.
    """

    def register(read: Source) -> Source:
        SOURCES.append(Reader(read, roles, queue_only))
        return read

    return register


def alarm(kind: str, rank: Rank, action: str = "") -> None:
    """Rank the pages whose alarm is `<kind>:<anything>`. `action` names a button that follows the page's link."""
    ALARMS[kind] = Alarm(rank, action)
