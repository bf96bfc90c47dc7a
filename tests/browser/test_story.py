"""One night, with everyone signed in at once."""

from playwright.sync_api import expect

from tests.support.steps import fill_census, press, sign


def test_an_update_a_closure_and_a_crew(portal, visit, accessible):
    nurse, on_call, wall = visit("nurse-mercy"), visit("oncall"), visit("wall", "wall")
    crew, dispatcher = visit("crew-als", "phone"), visit("dispatch")
    portal.report("heart", 8)
    press(dispatcher, "Messages")
    on_the_wall = wall.locator("#hospital-mercy")
    expect(on_the_wall).to_contain_text("No report yet")
    expect(on_the_wall).not_to_contain_text("Nobody on the portal")
    expect(wall.locator("#hospital-heart")).to_contain_text("Nobody on the portal")

    fill_census(nurse, 3)
    expect(nurse.locator("#preview")).to_contain_text("Score 3")
    sign(nurse, portal, "nurse-mercy")
    expect(nurse.get_by_text("The score is 3.")).to_be_visible()
    expect(on_the_wall.locator(".reading b")).to_have_text("3")
    expect(on_the_wall).to_contain_text("just now")
    expect(dispatcher.get_by_text("Mercy Hospital OPEN, score 3.")).to_be_visible()

    expect(crew.locator("#gps")).to_contain_text("GPS has you")
    crew.get_by_label("Age", exact=True).fill("71")
    crew.get_by_label("Stroke").check()
    press(crew, "Where do we go?")
    expect(crew.get_by_role("heading", level=1)).to_have_text("Go to Mercy Hospital")
    expect(crew.locator(".verdict")).to_contain_text("Stroke: this is a designated hospital")
    crew.get_by_text("Why, and other hospitals").click()
    expect(crew.locator("#why")).to_contain_text("Stroke: this is a designated hospital IV.D.1.i")
    expect(crew.get_by_role("listitem").filter(has_text="Heart Hospital")).to_contain_text("not a designated hospital")
    accessible(crew)

    press(nurse, "Request closure")
    nurse.get_by_label("What has happened").fill("Fire in the ED")
    press(nurse, "Request closure and page on-call staff")
    expect(nurse.get_by_text("You are still open.")).to_be_visible()
    expect(on_call.locator("#alarms")).to_contain_text("CLOSURE REQUEST from Mercy Hospital")
    expect(on_the_wall).to_contain_text("OPEN")
    accessible(nurse)
    accessible(on_call)

    press(on_call, "Approve")
    press(on_call, "Approve and close")
    expect(on_call.locator(".summary")).to_be_focused()
    accessible(on_call)
    on_call.get_by_label("I have confirmed that CDPH").check()
    press(on_call, "Approve and close")
    expect(on_the_wall).to_contain_text("Do not transport here. Fire in the ED")
    expect(nurse.get_by_role("heading", name="Closed to ambulances")).to_be_visible()
    expect(crew.locator("#alarms")).to_contain_text("CLOSED: Mercy Hospital")
    expect(crew.get_by_role("heading", level=1)).to_contain_text("Now closed")
    for screen in (wall, crew, nurse):
        accessible(screen)

    press(crew, "Get a new destination")
    expect(crew.locator("#alarms")).to_be_empty()
    expect(crew.get_by_role("heading", level=1)).to_have_text("Go to San Joaquin Community Hospital")

    press(nurse, "We are ready to reopen")
    expect(on_call.get_by_role("heading", name="Mercy Hospital is ready to reopen")).to_be_visible()
    press(on_call, "Lift the closure")
    on_call.get_by_label("Reason").fill("Fire is out")
    press(on_call, "Lift the closure")
    expect(on_the_wall.locator(".status")).to_have_text("OPEN")
    expect(wall.locator("#strip")).not_to_contain_text("CLOSED")
    expect(dispatcher.locator("#alarms")).to_be_empty()


def test_a_crew_with_no_gps_chooses_a_place(visit):
    crew = visit("crew-bls", "phone", permissions=[])
    crew.get_by_label("Age", exact=True).fill("0")
    expect(crew.get_by_label("BLS")).to_be_checked()
    press(crew, "Where do we go?")
    expect(crew.locator(".summary")).to_contain_text("Choose the nearest place")
    crew.get_by_label("Scene", exact=True).select_option("Mojave")
    press(crew, "Where do we go?")
    expect(crew.locator(".summary")).to_contain_text("months or days")
    crew.get_by_label("months").check()
    press(crew, "Where do we go?")
    expect(crew.locator(".verdict")).to_contain_text("Tehachapi Valley Hospital")
    expect(crew.locator("#why")).to_contain_text("IV.C.2")
