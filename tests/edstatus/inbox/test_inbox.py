from notifications.models import Page
from tests.support.cast import api, browser, close, pages, report


def test_a_change_of_score_is_in_every_field_inbox_with_no_row_for_each(cast):
    report(cast.nurse, cast.mercy, 7)
    told = {name for name, user in vars(cast).items() if hasattr(user, "role") and pages(user, "status", "score 7")}
    assert (told, Page.objects.exists()) == ({"crew", "supervisor", "dispatcher"}, False)


def test_news_for_all_and_ones_own_pages_come_in_one_order(cast):
    report(cast.nurse, cast.mercy, 7)
    close(cast, cast.heart)
    report(cast.nurse, cast.mercy, 8)
    listed = api(cast.crew).get("/api/v1/pages/").json()["results"]
    assert [each["urgent"] for each in listed] == [False, True, False]
    assert "score 8" in listed[0]["text"]
    assert listed[0]["text"].removesuffix(" [12:00]") in browser(cast.crew).get("/pages/").text


def test_news_for_all_is_acknowledged_by_each_alone(cast):
    report(cast.nurse, cast.mercy, 7)
    (page,) = api(cast.crew).get("/api/v1/pages/").json()["results"]
    address = f"/api/v1/pages/{page['id']}/acknowledge/"
    assert api(cast.crew).post(address).json()["acknowledged_at"]
    assert api(cast.supervisor).get("/api/v1/pages/").json()["results"] == [page]
    assert api(cast.nurse).post(address).status_code == 404
