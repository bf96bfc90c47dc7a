"""Asking which column of a file holds what."""

from django import forms

from edstatus.files.columns import NOT_USED, Columns, Layout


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
