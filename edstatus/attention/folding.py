"""One event is said once: whatever is known of one subject becomes one item."""

from collections.abc import Iterable
from dataclasses import replace

from edstatus.attention.items import Item


def ranked(items: Iterable[Item]) -> list[Item]:
    """The gravest of each subject, gravest first."""
    first: dict[str, Item] = {}
    for item in sorted(items, key=lambda each: each.order):
        first.setdefault(item.subject, item)
    return list(first.values())


def sounding(items: Iterable[Item], pages: Iterable[Item]) -> list[Item]:
    """A person's alarms: their unanswered pages, and the items that sound by themselves."""
    known = {each.subject: each for each in ranked(items)}
    alarms = {each.subject: each for each in known.values() if each.sounds}
    for page in pages:
        alarms[page.subject] = _with_page(known[page.subject], page) if page.subject in known else page
    for item in ranked(alarms.values()):
        if item.subject in alarms and (covered := [alarms.pop(each) for each in item.covers if each in alarms]):
            alarms[item.subject] = replace(item, pages=item.pages + sum((each.pages for each in covered), ()))
    return ranked(alarms.values())


def _with_page(item: Item, page: Item) -> Item:
    """The item knows since when it has waited and what to do, and may know it to be graver than its kind."""
    return replace(
        item,
        rank=min(item.rank, page.rank),
        title=item.title if item.keeps_words else page.title,
        detail=item.detail if item.keeps_words else "",
        since=item.since or page.since,
        link=page.link or item.link,
        actions=item.actions or page.actions,
        pages=page.pages,
    )
