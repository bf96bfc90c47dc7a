"""Choose rather than type: a text box, with its common answers as buttons that fill it."""

from collections.abc import Sequence
from typing import Any

from django import forms


class Suggesting(forms.TextInput):
    template_name = "components/suggestions/template.html"

    def __init__(self, answers: Sequence[str]) -> None:
        super().__init__({"autocomplete": "off"})
        self.answers = answers

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"answers": self.answers}


def chosen_or_typed(label: str, answers: Sequence[str], hint: str = "") -> forms.CharField:
    """Whether it may be empty, and how long, is for the service to say."""
    return forms.CharField(label=label, help_text=hint, required=False, widget=Suggesting(answers))
