from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import IntEnum
from typing import NamedTuple

# Of a chip. The strip shows them in this order.
TONES = ("closed", "major", "warn", "drill", "plain")


class Rank(IntEnum):
    """By the harm of leaving it."""

    LIFE = 1  # an arrest at the door, a call with no unit, a patient on the way to a closed hospital
    URGENT = 2
    DECISION = 3  # somebody is waiting for an answer
    LATE = 4
    NEWS = 5


class Action(NamedTuple):
    label: str
    url: str
    post: bool = False


class Chip(NamedTuple):
    """An item's few words in the status strip. Those with the same `several`, such as "{} Med-Alerts", share a chip."""

    label: str
    tone: str
    several: str = ""


class Panel(NamedTuple):
    """More of a row in the on-call queue, for what takes more than a button. The template gets `about` as `entry`."""

    template: str
    about: object


@dataclass(frozen=True, kw_only=True)
class Item:
    """One matter. It is in the alarm if it `sounds`, or while a page about its subject is sounding."""

    subject: str  # the name that its pages give as their alarm
    to: str  # an audience of the stream
    rank: Rank
    title: str
    detail: str = ""
    since: datetime | None = None
    link: str = ""
    phone: str = ""
    actions: tuple[Action, ...] = ()  # the usual one first
    covers: tuple[str, ...] = ()  # subjects that need not be said beside this one
    sounds: bool = False
    keeps_words: bool = False  # otherwise a sounding page's words, being the latest, take their place
    form: str = ""  # HTML that answers it from the alarm
    chip: Chip | None = None
    chime: str = ""  # a screen chimes once for each of these that it sees in the strip
    queued: bool = False  # for the on-call queue
    icon: str = "bell"  # of its row there
    panel: Panel | None = field(default=None, compare=False)
    pages: tuple[int, ...] = ()  # the messages that acknowledging it answers

    @property
    def kind(self) -> str:
        return self.subject.partition(":")[0]

    @property
    def says_its_age(self) -> bool:
        """Not after words of its own: "Expected at 19:30. 1 min ago" would read as overdue."""
        return self.since is not None and not (self.keeps_words and self.detail)

    @property
    def order(self) -> tuple[Rank, datetime, str]:
        """By harm, then by time waited."""
        return self.rank, self.since or datetime.max.replace(tzinfo=UTC), self.subject
