"""A cue is a word for something that has changed. A region says which cues it watches."""

from functools import cache

from django.db.models import Model
from django.db.models.signals import post_delete, post_save

from edstatus.live.bus import cue, cues_in, heard

__all__ = ["cues_in", "follow", "heard", "rows", "touch"]

_followed: set[type[Model]] = set()


def follow(*models: type[Model]) -> None:
    """Make each `save()` and `delete()` of their rows a cue."""
    for model in models:
        _followed.add(model)
        post_save.connect(_changed, model)
        post_delete.connect(_changed, model)


def touch(*changed: Model) -> None:
    """Give the cues of a save, for rows that were changed some other way, as by `update()`."""
    for row in changed:
        label = row._meta.label_lower
        links = (f"{label} {name}={getattr(row, column)}" for name, column in _links(type(row)).items())
        cue({label, f"{label} pk={row.pk}", *links})


def rows(model: type[Model], **link: Model | int | None) -> str:
    """The cue for any row of `model`, or for those with one `pk` or foreign key: `rows(Event, transport=12)`."""
    if model not in _followed:
        raise LookupError(f"Nothing would tell of a change to {model.__name__}. Pass it to follow().")
    if not link:
        return model._meta.label_lower
    ((name, value),) = link.items()
    if name != "pk" and name not in _links(model):
        raise LookupError(f"{model.__name__}.{name} is not a foreign key.")
    return f"{model._meta.label_lower} {name}={value.pk if isinstance(value, Model) else value}"


@cache
def _links(model: type[Model]) -> dict[str, str]:
    return {field.name: field.attname for field in model._meta.concrete_fields if field.is_relation}


def _changed(instance: Model, **kwargs: object) -> None:
    touch(instance)
