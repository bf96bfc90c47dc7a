"""A part of a page that the stream keeps true. Each app declares its own in its regions.py.

A drawing depends on the region's arguments and its audience alone, so all viewers in one audience share it.
"""

from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, fields
from datetime import datetime
from functools import wraps
from typing import Any, ClassVar, Generic, TypeVar, TypeVarTuple, cast, dataclass_transform
from urllib.parse import parse_qsl, urlencode

from django.db.models import Model
from django.http import Http404

from edstatus.accounts.models import Organization, User
from edstatus.accounts.roles import Role, Roles

Viewer = TypeVar("Viewer", bound=Hashable)
Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

# Cues, rows, whole models, and moments at which the region reads differently.
Watched = Iterable[str | Model | type[Model] | datetime | None]

REGIONS: dict[str, type["Region[Any]"]] = {}
# For a selector that takes a user, in a drawing that is of the whole county.
ANY_EMS_STAFF = User(role=Role.ON_CALL, organization=Organization(kind=Organization.Kind.AGENCY))

worked_out: ContextVar[dict[Hashable, Any]] = ContextVar("what shared functions gave")
_NOT_YET = object()


@dataclass_transform(kw_only_default=True)
class Region(Generic[Viewer]):
    """Its annotated fields are its arguments: str, int or bool. A browser can ask for it with any values.

    An instance lasts for one redraw, and serves every viewer of it.
    """

    name: ClassVar[str]
    # It has one outer element, with an id.
    template: ClassVar[str]
    roles: ClassVar[Roles]
    # It is drawn again this often with no cue, in case one was lost.
    check_seconds: ClassVar[float] = 30
    # For one that is dear to draw and watches nearly everything: after a drawing, changes gather for this long.
    rest_seconds: ClassVar[float] = 0

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(cls, kw_only=True, eq=False)
        if "name" in vars(cls) and REGIONS.setdefault(cls.name, cls) is not cls:
            raise TypeError(f"Two regions are named {cls.name}.")

    def audience(self, user: User) -> Viewer:
        """All that the drawing may know of this user. Raises PermissionDenied or Http404 if it is not for them."""
        raise NotImplementedError

    def context(self, viewer: Viewer) -> dict[str, Any]:
        raise NotImplementedError

    def watches(self, viewer: Viewer) -> Watched:
        """Whatever could change the drawing, or who may see it."""
        raise NotImplementedError

    def query(self) -> dict[str, str]:
        """What `{% querystring %}` starts from."""
        return {}


class Personal(Region[User]):
    """Drawn for each user apart. Only its template has `user`."""

    def audience(self, user: User) -> User:
        return user


class Common(Region[None]):
    """The same for everyone who has one of its roles."""

    def audience(self, user: User) -> None:
        return None


def shared(work: Callable[[*Arguments], Result]) -> Callable[[*Arguments], Result]:
    """Work it out once for all the regions that are drawn together."""

    @wraps(work)
    def once(*arguments: *Arguments) -> Result:
        known, key = worked_out.get({}), (work, arguments)
        if (result := known.get(key, _NOT_YET)) is _NOT_YET:
            result = known[key] = work(*arguments)
        return cast(Result, result)

    return once


def key_of(name: str, **arguments: object) -> str:
    """What a browser asks the stream for, such as `trip?pk=12`."""
    kinds = _kinds(REGIONS[name])
    given = {field: int(bool(value)) if kinds[field] is bool else value for field, value in sorted(arguments.items())}
    return f"{name}?{urlencode(given)}" if given else name


def region_at(key: str) -> Region[Any]:
    name, _, query = key.partition("?")
    try:
        kinds = _kinds(REGIONS[name])
        given = parse_qsl(query, keep_blank_values=True)
        return REGIONS[name](**{field: _READERS[kinds[field]](text) for field, text in given})
    except (KeyError, TypeError, ValueError):
        raise Http404("There is no such region.") from None


# PostgreSQL cannot search for a null character.
_READERS: dict[object, Callable[[str], object]] = {
    str: lambda text: text.replace("\0", " "),
    int: int,
    bool: "1".__eq__,
}


def _kinds(region: type[Region[Any]]) -> dict[str, object]:
    return {field.name: field.type for field in fields(cast(Any, region))}
