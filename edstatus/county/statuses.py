"""Statuses beside open and closed, such as diversion. A hospital that has one is still open."""

from collections.abc import Set
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from edstatus.county.geography import Frozen
from edstatus.county.values import Key, Minutes, Name
from edstatus.files.reading import FieldError

Several = Annotated[int, Field(ge=2, le=1000, strict=True)]


class Avoiders(Frozen):
    """The patients who fit every key that is given. With none, that is every patient."""

    level: Literal["als", "bls"] | None = None
    age: Literal["adult", "child"] | None = None
    categories: tuple[Key, ...] = ()  # any one of these
    except_categories: tuple[Key, ...] = ()
    no_category: StrictBool = False

    def include(self, *, level: str, child: bool, categories: Set[str]) -> bool:
        return (
            self.level in (None, level)
            and self.age in (None, "child" if child else "adult")
            and (not self.categories or not categories.isdisjoint(self.categories))
            and categories.isdisjoint(self.except_categories)
            and not (self.no_category and categories)
        )

    @model_validator(mode="after")
    def _fits_somebody(self) -> Self:
        if self.no_category and self.categories:
            raise FieldError(("no_category",), "No patient has both a category and none. Take one of these out.")
        return self


class Suspension(Frozen):
    """When so many hospitals have the status at once, it ends for them all, and none can set it for a time."""

    at_hospitals: Several
    minutes: Minutes


class StatusKind(Frozen):
    key: Key
    label: Name
    hint: Annotated[str, Field(max_length=200)] = ""
    clause: str = ""
    # EMS staff can always set it for a hospital.
    set_by: Literal["hospital", "ems"] = "hospital"
    needs_approval: StrictBool = False
    lapses_minutes: Minutes | None = None
    prompt_minutes: Minutes = 10
    # With none, it only informs.
    avoided_by: Avoiders | None = None
    # It is not avoided when so many of a patient's closest candidates all have it.
    void_when_closest: Several | None = None
    suspended: Suspension | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if {self.key, self.label.casefold()} & {"open", "closed"}:
            raise FieldError(("label",), "Open and closed are built in. A hospital with a status is still open.")
        if self.lapses_minutes and self.prompt_minutes >= self.lapses_minutes:
            raise FieldError(("lapses_minutes",), f"This must be more than prompt_minutes, {self.prompt_minutes}.")
        if self.needs_approval and self.set_by == "ems":
            raise FieldError(("needs_approval",), "EMS staff set this status themselves, so nobody would ask.")
        return self
