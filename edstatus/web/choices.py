from typing import TypeVar

from django import forms

AnyForm = TypeVar("AnyForm", bound=forms.Form)


def sharing_choices(form: AnyForm) -> AnyForm:
    """For a form whose fields all offer the same rows. Left alone, each would query for them as it is drawn."""
    fields = [each for each in form.fields.values() if isinstance(each, forms.ModelChoiceField)]
    shared = list(iter(fields[0].widget.choices)) if fields else []
    for each in fields:
        each.widget.choices = shared
    return form
