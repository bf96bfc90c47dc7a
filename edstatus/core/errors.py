"""How a service refuses: Django's `PermissionDenied` and `ValidationError`, or `Conflict`."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from pydantic import ValidationError as PydanticError

from edstatus.files.reading import causes, without_controls


class Conflict(Exception):
    """The present state does not allow this. The message tells the user what that state is."""


def one_line(field: str, text: str, *, limit: int, missing: str | None = "This is required.") -> str:
    """Users' text with its spacing folded and its control characters gone. `missing=None` makes it optional."""
    text = " ".join(without_controls(text).split())
    if not text and missing:
        raise ValidationError({field: missing})
    if len(text) > limit:
        raise ValidationError({field: f"Use at most {limit} characters. This has {len(text)}."})
    return text


def one_of(field: str, value: str, choices: Collection[str], *, missing: str) -> str:
    if value not in choices:
        raise ValidationError({field: f'"{value}" is not one of: {", ".join(choices)}.' if value else missing})
    return value


def by_field(error: PydanticError) -> ValidationError:
    """Pydantic's faults under the names of the top-level fields."""
    fields: dict[str, list[str]] = {}
    for location, cause in causes(error):
        field, *inner = [part for part in location if isinstance(part, str)] or ["__all__"]
        fields.setdefault(field, []).append(f"{'.'.join(inner)}: {cause}" if inner else cause)
    return ValidationError(fields)
