from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from edstatus.core.prepared import Prepared, whether
from edstatus.hospitals.selectors import hospitals
from tests.support.cast import close, report


def by_slug_from(slug: str, position: int):
    return hospitals().filter(slug=slug, position__gte=position)


def closed_one(slug: str):
    return hospitals().filter(slug=slug, closure__isnull=False)


def figures():
    return hospitals().values_list("slug", "due_at", "report__warnings", "on_call_told")


def reported_after(since: datetime):
    return hospitals().filter(report__reported_at__gt=since)


def test_it_filters_by_a_time_in_any_zone_to_the_microsecond(cast):
    prepared = Prepared(reported_after)
    at = report(cast.nurse, cast.mercy).reported_at.astimezone(ZoneInfo("America/Los_Angeles"))
    assert (prepared(at - timedelta(microseconds=1)), prepared(at)) == ([cast.mercy], [])


def test_it_gives_the_orms_instances_for_each_set_of_arguments(cast, django_assert_num_queries):
    prepared = Prepared(by_slug_from)
    assert (prepared("mercy", 0), prepared("heart", 0), prepared("heart", 99)) == ([cast.mercy], [cast.heart], [])
    assert prepared("' OR ''='", 0) == []
    close(cast, cast.mercy, "Flood")
    with django_assert_num_queries(1):
        assert prepared("mercy", 0)[0].closure.reason == "Flood"


def test_it_gives_the_orms_values_as_they_are_now(cast):
    prepared = Prepared(figures)
    before = prepared()
    report(cast.nurse, cast.mercy)
    assert before != prepared() == list(figures())


def test_it_says_whether_there_is_any_row_as_things_are_now(cast):
    is_closed = whether(closed_one)
    assert is_closed("mercy") is False
    close(cast, cast.mercy, "Flood")
    assert (is_closed("mercy"), is_closed("heart")) == (True, False)


def test_a_number_too_large_for_the_database_finds_nothing(cast):
    assert Prepared(by_slug_from)("mercy", 10**30) == list(by_slug_from("mercy", 10**30)) == []
