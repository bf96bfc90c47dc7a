import pytest
from prometheus_client.parser import text_string_to_metric_families

from edstatus.health import services
from edstatus.health.selectors import PARTS
from tests.support.attention import pushed
from tests.support.cast import api, browser, report
from tests.support.paging import drain
from tests.support.web import web_server


def all_running():
    for part in PARTS:
        services.beat(part)


def metrics(cast):
    families = text_string_to_metric_families(api(cast.admin).get("/api/v1/metrics/").text)
    return {
        "".join([each.name.removeprefix("edstatus_"), *each.labels.values()]): each.value
        for family in families
        for each in family.samples
    }


def says_stalled(cast):
    return "Paging is stalled" in pushed(cast.on_call)[0]


def test_metrics_give_the_oldest_unsent_page_heartbeats_and_streams(later, cast):
    all_running()
    report(cast.nurse, cast.mercy)
    later(0.5)
    services.beat("web one", streams=7)
    seen = metrics(cast)
    assert (
        seen["oldest_unsent_page_seconds"],
        seen["heartbeat_age_secondsurgent"],
        seen["open_streams"],
        seen["healthy"],
    ) == (30, 30, 7, 1)
    later(0.5)
    assert metrics(cast)["healthy"] == 0
    assert "The urgent worker is not running" in browser(cast.on_call).get("/status/").text


def test_a_failing_lane_is_stalled_though_each_page_on_it_is_young(later, cast, mail_server):
    mail_server.refusal = "451 Try later"
    seen = []
    for score in range(3):
        report(cast.nurse, cast.mercy, score)
        drain()
        seen.append(says_stalled(cast))
        later(1)
    mail_server.refusal = None
    drain()
    assert [*seen, says_stalled(cast)] == [False, False, True, False]


@pytest.mark.parametrize(("well", "calls"), [(True, 2), (False, 0)])
def test_the_outside_heartbeat_is_called_each_minute_and_only_while_all_is_well(later, cast, settings, well, calls):
    asked = []
    with web_server(lambda request: asked.append(request) or (200, "")) as settings.HEARTBEAT_URL:
        for _ in range(4):
            if well:
                all_running()
            later(0.5)
    assert len(asked) == calls
