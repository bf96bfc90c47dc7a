"""What no route accepts, whichever field it is in, and fields that several routes share."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import IO, Any

from django.utils import timezone
from rest_framework import parsers, serializers
from rest_framework.exceptions import ParseError, ValidationError

from edstatus.core.clock_changes import readings
from edstatus.web.forms import day_field

DEEPEST = 10
LARGEST = 2**63 - 1
# PostgreSQL cannot store the first, and UTF-8 cannot hold half of a surrogate pair.
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
TOO_DEEP = "This is nested too deeply."


class JsonObject(parsers.JSONParser):
    """Refuses what is valid JSON, but could be neither stored nor repeated in an answer."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        try:
            body = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise ParseError(TOO_DEEP) from None
        if not isinstance(body, dict):
            raise ValidationError({"non_field_errors": ["Send a JSON object."]})
        faults = {name: [fault] for name, value in body.items() if (fault := _fault(name) or _fault(value))}
        if faults:
            raise ValidationError({UNSTORABLE.sub("\ufffd", name): causes for name, causes in faults.items()})
        return body


def _fault(value: object, depth: int = 1) -> str | None:
    if depth > DEEPEST:
        return TOO_DEEP
    if isinstance(value, str):
        return "This has a null character, or half of a surrogate pair." if UNSTORABLE.search(value) else None
    if isinstance(value, int | float):
        return "This number is too large." if abs(value) > LARGEST else None
    inner = [*value, *value.values()] if isinstance(value, dict) else value if isinstance(value, list) else []
    return next(filter(None, (_fault(each, depth + 1) for each in inner)), None)


class Day(serializers.DateField):
    """Within the years that a page's date field takes."""

    default_validators = day_field("").validators


class Moment(serializers.DateTimeField):
    """Within the same years as a `Day`. Near year 1 or 9999, a change of time zone overflows."""

    default_error_messages = {
        "repeated": "This time comes twice, as the clocks go back. Give its offset from UTC.",
        "skipped": "There is no such time, as the clocks go forward past it.",
    }

    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = super().to_internal_value(value)
        except OverflowError:
            self.fail("overflow")
        Day().run_validators(moment.date())
        return moment

    def enforce_timezone(self, value: datetime) -> datetime:
        """With no offset it is county time, which a clock change can leave with two meanings or none."""
        meanings = len(readings(value, timezone.get_current_timezone()))
        if meanings != 1:
            self.fail("repeated" if meanings else "skipped")
        return super().enforce_timezone(value)


class Count(serializers.IntegerField):
    """Its bounds are for the description alone: the service applies them, in the words that its page uses."""

    def run_validators(self, value: int) -> None:
        pass
