import pytest
from django.utils import timezone
from rest_framework.exceptions import ValidationError

from edstatus.web.api_input import Moment


@pytest.mark.parametrize(("text", "cause"), [("2026-11-01T01:30", "comes twice"), ("2026-03-08T02:30", "no such time")])
def test_the_api_refuses_a_time_that_a_clock_change_makes_unclear_unless_it_has_its_offset(kern, text, cause):
    with timezone.override(kern.time_zone):
        with pytest.raises(ValidationError, match=cause):
            Moment().run_validation(text)
        assert Moment().run_validation(f"{text}-08:00").timestamp() % 3600 == 1800
