"""A date and time typed in the county's zone. In the hour that a clock change repeats, the form asks which."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from edstatus.core.clock_changes import readings


def _repeats(value: object) -> list[datetime]:
    """The two moments at which the clocks show this time, in order. Empty unless they show it twice."""
    with suppress(ValueError, OverflowError):
        shown = timezone.make_naive(value) if isinstance(value, datetime) else datetime.fromisoformat(str(value))
        if len(moments := readings(shown, timezone.get_current_timezone())) == 2:
            return sorted(moments)
    return []


class _Input(forms.DateTimeInput):
    input_type = "datetime-local"
    template_name = "parts/local_time.html"

    def format_value(self, value: Any) -> str | None:
        return super().format_value(timezone.localtime(value) if isinstance(value, datetime) else value)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        repeats = [(timezone.localtime(each).tzname(), each == value) for each in _repeats(value)]
        return super().get_context(name, value, attrs) | {"repeats": repeats}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        choices = dict(zip("01", _repeats(data.get(name)), strict=False))
        return choices.get(data.get(f"{name}_fold"), data.get(name))


class LocalTime(forms.DateTimeField):
    default_error_messages = {
        "invalid": "Enter the date and the time.",
        "repeated": "This time comes twice, as the clocks go back. Choose which.",
        "skipped": "There is no such time, as the clocks go forward past it.",
    }

    def __init__(self, *, seconds: bool = False, **kwargs: Any) -> None:
        layout = "%Y-%m-%dT%H:%M:%S" if seconds else "%Y-%m-%dT%H:%M"
        super().__init__(widget=_Input({"step": 1 if seconds else 60}, layout), required=False, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        """With its zone, which the widget needs."""
        return value

    def to_python(self, value: Any) -> datetime | None:
        try:
            return super().to_python(value)
        except ValidationError as error:
            if error.code != "ambiguous_timezone":
                raise
            code = "repeated" if _repeats(value) else "skipped"
            raise ValidationError(self.error_messages[code], code=code) from None
