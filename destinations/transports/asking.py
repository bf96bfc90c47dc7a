"""The question's fields as HTML. Nearly every crew is sent the same blank ones, so those are drawn once."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from destinations.transports.acuity import acuity_of
from destinations.transports.forms.question import AGE_GROUPS, QuestionForm
from edstatus.county.schema import Category

# What a form may start with and still be blank: it comes from the unit, not from a patient.
OF_THE_UNIT = {"level", "air", "age_unit"}


class Drawn(NamedTuple):
    fields: SafeString
    dock: SafeString


class Problem(NamedTuple):
    category: Category
    acuity: str
    chosen: bool


@dataclass(frozen=True)
class _Blank:
    likeness: tuple[object, ...]
    form: QuestionForm = field(compare=False)
    level_known: bool


def drawn(form: QuestionForm, county_digest: str, *, level_known: bool) -> Drawn:
    if form.is_bound or form.initial.keys() - OF_THE_UNIT:
        return _draw(form, level_known)
    scene = (form.at_scene, bool(form.unit_at), form.fields["place"].label)
    return _blank(_Blank((county_digest, type(form), scene, *form.initial.items()), form, level_known))


@lru_cache(maxsize=64)
def _blank(blank: _Blank) -> Drawn:
    return _draw(blank.form, blank.level_known)


def _draw(form: QuestionForm, level_known: bool) -> Drawn:
    chosen = form["categories"].value() or ()
    problems = [Problem(each, acuity_of((), [each.key], False), each.key in chosen) for each in form.offered]
    # The time-critical come first, in the county's own order.
    problems.sort(key=lambda each: not each.category.time_critical)
    values: dict[str, Any] = {
        "form": form,
        "county": form.county,
        "level_known": level_known,
        "age_groups": AGE_GROUPS,
        "problems": [each for each in problems if not each.category.children_only],
        "of_a_child": [each for each in problems if each.category.children_only],
        "bypass_for": " ".join(each.key for each in form.needs_bypass),
    }
    return Drawn(*(render_to_string(f"transports/ask/{part}.html", values) for part in Drawn._fields))
