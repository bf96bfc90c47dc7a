"""Looking an address up. The house number narrows half a million points to a few thousand, by an index."""

from django.db.models import Q, QuerySet, Subquery

from destinations.calls.addresses.spelling import SHORT, endings, key_of, spelt, split_number
from destinations.calls.models import AddressFile, AddressPoint
from edstatus.county.geography import Point

OFFERED, WEIGHED, MOST_WORDS = 8, 300, 12
# An address that names no town is taken to be the one within this distance of what the call is near.
SAME_TOWN_KM = 15


def are_loaded() -> bool:
    return AddressFile.objects.filter(state=AddressFile.State.IN_USE).exists()


def suggestions(typed: str, near: Point | None = None) -> list[AddressPoint]:
    """Those with this number in which each word typed begins a word: "100 ches" finds 100 S Chester Ave."""
    number, rest = split_number(" ".join(spelt(typed)[:MOST_WORDS]))
    if not rest or (not number and len(rest) < 3):
        return []
    found = _numbered(number)
    for word in rest.split():
        fits = Q(words__contains=f" {word}")
        for short in endings(word) if len(word) > 1 else ():
            fits |= Q(words__contains=f" {short} ")
        found = found.filter(fits)
    begun = " ".join(SHORT.get(word, word) for word in rest.split())
    # Those that begin as typed are sought apart, so that a common word cannot crowd them out.
    best = {*found.filter(words__startswith=f" {begun}")[:WEIGHED], *found[:WEIGHED]}

    def rank(each: AddressPoint) -> tuple[bool, float, str]:
        return not each.words.startswith(f" {begun}"), near.km_to(each.point) if near else 0, each.words

    return sorted(best, key=rank)[:OFFERED]


def matches(typed: str) -> tuple[list[AddressPoint], bool]:
    """The points that this could be, word for word, and whether it names their town. Remarks may follow a comma."""
    street, *more = (key_of(each) for each in typed.split(","))
    number, street = split_number(street)
    if not street:
        return [], False
    same_start = list(_numbered(number).filter(words__startswith=f" {street.split()[0]} ")[:WEIGHED])
    in_full = {street, " ".join([street, *more[:1]])}
    if with_town := [each for each in same_start if each.town and each.words.strip() in in_full]:
        return with_town, True
    return [each for each in same_start if split_number(key_of(each.street))[1] == street], False


def only_match(typed: str, near: Point | None) -> AddressPoint | None:
    """None unless there can be no doubt: the 100 Main St of the wrong town is worse than no position."""
    found, names_town = matches(typed)
    if near and not (names_town and len(found) == 1):
        found = [each for each in found if near.km_to(each.point) < SAME_TOWN_KM]
    elif "," in typed and not names_town:  # what follows may be a town that the file lacks
        return None
    return found[0] if len(found) == 1 else None


def _numbered(number: str) -> QuerySet[AddressPoint]:
    in_use = AddressFile.objects.filter(state=AddressFile.State.IN_USE).values("pk")[:1]
    return AddressPoint.objects.filter(file=Subquery(in_use), number=number)
