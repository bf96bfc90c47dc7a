from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from destinations.rules.inputs import Amount, AnyCase, Count
from edstatus.county.geography import Frozen
from edstatus.files.reading import FieldError

ACUITIES = ("immediate", "delayed", "minor")
MOST_PATIENTS = 2000


class Casualty(Frozen):
    id: Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
    acuity: Annotated[Literal["immediate", "delayed", "minor"], AnyCase]
    trauma: StrictBool = False
    parents: tuple[Annotated[str, Field(coerce_numbers_to_str=True)], ...] = ()
    # Case-specific lists that apply, other than trauma.
    lists: tuple[str, ...] = ()
    # Set once the patient has left, and is not to be moved.
    at: str | None = None

    @property
    def needs_trauma_center(self) -> bool:
        return self.trauma and self.acuity == "immediate"


class Capacity(Frozen):
    immediate: Count
    delayed: Count
    minor: Count


class Receiver(Frozen):
    minutes: Annotated[Amount, Field(le=100_000)]
    capacity: Capacity | None
    closed: StrictBool = False
    trauma_center: StrictBool = False
    lists: tuple[str, ...] = ()
    name: str = ""
    # Sent or assigned to it by other incidents. They use up its capacity.
    elsewhere: Capacity | None = None
    # What it offered another incident: the best guess at its size while it has not answered this one.
    presumed: Capacity | None = None

    def taken(self, acuity: str) -> int:
        return int(getattr(self.elsewhere, acuity, 0))


class Problem(Frozen):
    patients: Annotated[tuple[Casualty, ...], Field(max_length=MOST_PATIENTS)]
    hospitals: dict[str, Receiver]
    reach_minutes: Amount = 45

    @property
    def in_reach(self) -> list[str]:
        """Priority 1: the open hospitals within reach, or every open one if none is."""
        usable = [slug for slug, each in self.hospitals.items() if not each.closed]
        return [slug for slug in usable if self.hospitals[slug].minutes <= self.reach_minutes] or usable

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        ids: set[str] = set()
        for n, patient in enumerate(self.patients):
            if patient.id in ids:
                raise FieldError(("patients", n, "id"), f'"{patient.id}" is used twice.')
            ids.add(patient.id)
            if patient.at is not None and patient.at not in self.hospitals:
                raise FieldError(("patients", n, "at"), f'There is no hospital "{patient.at}".')
        for n, patient in enumerate(self.patients):
            if strangers := [parent for parent in patient.parents if parent not in ids or parent == patient.id]:
                raise FieldError(("patients", n, "parents"), f'There is no other patient "{strangers[0]}".')
        return self
