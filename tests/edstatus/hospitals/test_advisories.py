from tests.support.cast import alarms, api, browser, on_board, pages, report

ROUTE = "/api/v1/hospitals/mercy/advisories/"


def post(cast, text="CT scanner down"):
    return api(cast.nurse).post(ROUTE, {"text": text})


def test_an_advisory_stands_on_the_board_and_in_every_page_until_cleared(cast):
    pk = post(cast).json()["id"]
    report(cast.nurse, cast.mercy)
    assert [each["text"] for each in on_board(cast)["advisories"]] == ["CT scanner down"]
    assert len(pages(cast.crew, "status", about="Advisory: CT scanner down.")) == 2
    assert api(cast.nurse).post(f"/api/v1/advisories/{pk}/clear/").status_code == 200
    assert (on_board(cast)["advisories"], "Cleared: CT scanner down" in pages(cast.crew)[-1]) == ([], True)
    assert api(cast.nurse).post(f"/api/v1/advisories/{pk}/clear/").status_code == 409


def test_the_hospital_is_asked_after_eight_hours_whether_it_still_holds(later, cast):
    pk = post(cast).json()["id"]
    later(479)
    assert pages(cast.nurse, "advisory_check") == []
    later(1)
    later(60)
    assert len(pages(cast.nurse, "advisory_check")) == 1
    assert "Still holds" in browser(cast.nurse).get("/hospitals/mercy/").text
    browser(cast.nurse).post(f"/advisories/{pk}/confirm/")
    later(479)
    assert ("advisory_check" in alarms(cast.nurse), len(on_board(cast)["advisories"])) == (False, 1)
    later(1)
    assert "advisory_check" in alarms(cast.nurse)


def test_an_empty_long_or_repeated_advisory_is_refused(cast):
    texts = ["CT scanner down", " ", "x" * 121, "ct  scanner DOWN"]
    assert [post(cast, text).status_code for text in texts] == [201, 400, 400, 409]


def test_an_advisory_stays_text(cast):
    post(cast, '<img src=x onerror="alert(1)">\r\nBcc: 放射線')
    assert on_board(cast)["advisories"][0]["text"] == '<img src=x onerror="alert(1)"> Bcc: 放射線'
    for user, address in [(cast.crew, "/board/"), (cast.crew, "/pages/"), (cast.nurse, "/audit/")]:
        page = browser(user).get(address).text
        assert "&lt;img src=x" in page
        assert "<img" not in page
