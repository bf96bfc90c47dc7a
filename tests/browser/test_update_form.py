import csv

from playwright.sync_api import expect

from tests.support.cast import DATA, census
from tests.support.steps import fill_census, press, sign


def stored(portal, slug):
    return [each["score"] for each in portal.get("oncall", f"hospitals/{slug}/census/")["results"]]


def test_the_preview_matches_every_cell_of_the_policys_table(visit):
    cells = list(csv.DictReader((DATA / "overload-table.csv").read_text().splitlines()))
    counts = [census(int(cell["volume"]), staffed_beds=int(cell["staffed_beds"])) for cell in cells]
    scores = visit("nurse-mercy").evaluate(
        """async (counts) => {
            const { overloadScore } = await import("/static/js/score.js");
            const rules = JSON.parse(document.getElementById("score-rules").textContent);
            return counts.map((census) => overloadScore(rules, census));
        }""",
        [*counts, census(0, staffed_beds=132, med_surg_holds=15)],
    )
    assert scores == [*(int(cell["score"]) for cell in cells), 2]


def test_an_unchanged_update_is_enter_password_enter_every_time(portal, visit):
    portal.report("mercy", 4)
    nurse = visit("nurse-mercy")
    for sent in (2, 3):
        nurse.keyboard.press("Enter")
        nurse.keyboard.type(portal.accounts["nurse-mercy"]["password"])
        nurse.keyboard.press("Enter")
        expect(nurse.locator("#recent tbody tr")).to_have_count(sent)
        expect(nurse.get_by_label("Your password")).to_have_value("")
    assert stored(portal, "mercy") == [4, 4, 4]


def test_bad_counts_are_listed_linked_and_kept(portal, visit, accessible):
    nurse = visit("nurse-heart", "phone")
    fill_census(nurse, 6, staffed_beds=0, esi_1="two", esi_2=-1, esi_5="")
    sign(nurse, portal, "nurse-heart")
    expect(nurse.locator(".summary")).to_be_focused()
    expect(nurse.locator(".summary li")).to_have_count(4)
    press(nurse, "ESI 1: Enter a whole number, in digits.")
    expect(nurse.get_by_label("ESI 1")).to_be_focused()
    expect(nurse.get_by_label("ESI 1")).to_have_value("two")
    accessible(nurse)
    assert stored(portal, "heart") == []


def test_a_wild_jump_is_confirmed_without_signing_twice(portal, visit, accessible):
    portal.report("memorial", 4)
    nurse = visit("nurse-memorial")
    press(nurse, "Update")
    nurse.get_by_label("ESI 3").fill("44")
    sign(nurse, portal, "nurse-memorial")
    expect(nurse.locator(".summary")).to_contain_text("The score goes from 4 to 44.")
    nurse.keyboard.press("Enter")  # a second Enter from habit confirms nothing
    accessible(nurse)
    assert stored(portal, "memorial") == [4]
    press(nurse, "Yes, send it")
    expect(nurse.get_by_text("The score is 44.")).to_be_visible()


def test_a_double_click_stores_one_update(portal, visit):
    nurse = visit("nurse-delano")
    fill_census(nurse, 2)
    nurse.get_by_label("Your password").fill(portal.accounts["nurse-delano"]["password"])
    nurse.get_by_role("button", name="Sign and send").dblclick()
    expect(nurse.get_by_text("The score is 2.")).to_be_visible()
    assert stored(portal, "delano") == [2]


def test_a_save_while_offline_says_so_and_keeps_what_was_typed(portal, visit, accessible):
    nurse = visit("nurse-tehachapi")
    fill_census(nurse, 7)
    nurse.context.set_offline(True)
    sign(nurse, portal, "nurse-tehachapi")
    expect(nurse.locator(".summary")).to_contain_text("Not sent: you are offline")
    expect(nurse.locator(".summary")).to_contain_text("661-555-0100")
    accessible(nurse)
    assert stored(portal, "tehachapi") == []
    nurse.context.set_offline(False)
    press(nurse, "Sign and send")
    expect(nurse.get_by_text("The score is 7.")).to_be_visible()


def test_a_save_whose_reply_is_lost_can_be_sent_again_and_counts_once(portal, visit):
    nurse = visit("nurse-ridgecrest", service_workers="block")

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    fill_census(nurse, 5)
    nurse.route("**/hospitals/ridgecrest/", lambda r: lose_the_reply(r) if r.request.method == "POST" else r.fallback())
    sign(nurse, portal, "nurse-ridgecrest")
    expect(nurse.locator(".summary")).to_contain_text("Not confirmed")
    nurse.unroute_all()
    press(nurse, "Sign and send")
    expect(nurse.get_by_text("The score is 5.").first).to_be_visible()
    assert stored(portal, "ridgecrest") == [5]


def test_a_reload_keeps_what_was_typed(visit):
    nurse = visit("nurse-kern-valley")
    fill_census(nurse, 7)
    nurse.reload()
    expect(nurse.locator("#preview")).to_contain_text("Score 7")


def test_an_expired_sign_in_keeps_what_was_typed(portal, visit):
    nurse = visit("nurse-kern-valley")
    fill_census(nurse, 8)
    nurse.context.clear_cookies(name="sessionid")
    sign(nurse, portal, "nurse-kern-valley")
    expect(nurse.locator(".summary")).to_contain_text("your sign-in has ended")
    press(nurse, "Sign in again")
    nurse.get_by_label("User name").fill("nurse-kern-valley")
    nurse.get_by_label("Password").fill(portal.accounts["nurse-kern-valley"]["password"])
    press(nurse, "Sign in")
    expect(nurse.locator("#preview")).to_contain_text("Score 8")
    sign(nurse, portal, "nurse-kern-valley")
    expect(nurse.get_by_text("The score is 8.")).to_be_visible()


def test_another_workstations_update_fills_an_idle_form_and_spares_one_being_edited(portal, visit):
    portal.report("san-joaquin", 4)
    idle, busy = visit("nurse-san-joaquin"), visit("nurse-san-joaquin")
    press(idle, "No change")
    press(busy, "Update")
    idle.get_by_label("Your password").fill("x")
    busy.get_by_label("ESI 3").fill("1")
    portal.report("san-joaquin", 9)
    expect(idle.get_by_label("ESI 3")).to_have_value("9")
    expect(busy.locator("#standing .reading b")).to_have_text("9")
    expect(busy.get_by_label("ESI 3")).to_have_value("1")
    expect(busy.get_by_label("ESI 3")).to_be_focused()
    sign(busy, portal, "nurse-san-joaquin")
    expect(busy.locator(".summary")).to_contain_text("sent other figures")


def test_changed_figures_once_sent_close_the_form_and_give_way_to_a_colleagues(portal, visit):
    portal.report("mercy-southwest", 4)
    nurse = visit("nurse-mercy-southwest")
    press(nurse, "Update")
    nurse.get_by_label("ESI 3").fill("5")
    sign(nurse, portal, "nurse-mercy-southwest")
    expect(nurse.locator("#standing .reading b")).to_have_text("5")
    expect(nurse.locator("#census")).to_be_hidden()
    portal.report("mercy-southwest", 8)
    expect(nurse.locator("#standing .reading b")).to_have_text("8")
    press(nurse, "No change")
    expect(nurse.get_by_label("ESI 3")).to_have_value("8")
