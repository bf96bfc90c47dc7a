"""Asking which column of a file holds what."""

from collections.abc import Mapping
from typing import Any

from django import forms

from edstatus.files.columns import NOT_USED, Columns, Layout
from edstatus.web.forms import Form


def column_fields(columns: Columns, layout: Layout) -> dict[str, forms.Field]:
    """A list of the headers for each thing that is wanted, set to how the file was read."""
    fields: dict[str, forms.Field] = {}
    for name, column in columns.wanted.items():
        is_open = name in layout.ties or name in layout.lacking
        choices = [(NOT_USED, "Not in this file"), *((each, each) for each in layout.offered)]
        fields[name] = forms.ChoiceField(
            label=column.label,
            help_text=f"It could be {' or '.join(layout.ties[name])}." if name in layout.ties else "",
            choices=[("", "Choose")] * is_open + choices,
            initial="" if is_open else layout.columns.get(name, NOT_USED),
            required=False,
        )
    return fields


def column_form(columns: Columns, layout: Layout | None) -> Form:
    """For templates/parts/columns.html. It has no fields if no header was found."""
    form = Form(prefix="column")
    form.fields |= column_fields(columns, layout) if layout else {}
    return form


def chosen_columns(columns: Columns, posted: Mapping[str, Any]) -> dict[str, str]:
    """What was sent from a `column_form`."""
    return {name: posted.get(f"column-{name}", "") for name in columns.wanted}
