from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from edstatus.accounts.models import Organization
from edstatus.accounts.roles import Role
from edstatus.county import loader, services
from edstatus.county.models import CountyVersion
from edstatus.hospitals.models import Hospital
from tests.support.cast import DATA, api, browser, census, make_user, on_board, pages, report

KERN = loader.KERN.read_text()
ISLAND = (DATA / "island.toml").read_text()
NEXT_YEAR = KERN.replace('"mercy-southwest", "kern-medical"]', '"mercy-southwest", "heart"]').replace(
    'name = "Mercy Hospital"', 'name = "Mercy Downtown"'
)


def upload(client, text):
    return client.post("/county/", {"text": SimpleUploadedFile("next.toml", text.encode())})


def test_a_preview_says_what_changes_and_changes_nothing(cast):
    changes = {each.what: each for each in upload(browser(cast.admin), NEXT_YEAR).context["changes"]}
    assert list(changes) == ["hospitals / mercy / name", "categories / stroke / hospitals"]
    assert changes["categories / stroke / hospitals"].note == "Adds heart. Removes kern-medical."
    assert on_board(cast)["name"] == "Mercy Hospital"


def test_confirming_puts_it_in_force_and_keeps_the_old_version(cast):
    client = browser(cast.admin)
    client.post("/county/load/", upload(client, NEXT_YEAR).context["form"].initial)
    assert on_board(cast)["name"] == "Mercy Downtown"
    assert [client.get(f"/county/{number}.toml").text for number in (1, 2)] == [KERN, NEXT_YEAR]


def test_a_bad_file_is_refused_by_name_and_line(cast):
    page = upload(browser(cast.admin), KERN.replace("format = 1", "format = 7"))
    assert (page.status_code, "next.toml, line 7: format" in page.text) == (400, True)


def test_a_preview_that_was_overtaken_cannot_be_confirmed(cast):
    assert api(cast.admin).post("/api/v1/county/preview/", {"text": ISLAND}).json()["replaces"] == 1
    services.load_version(actor=cast.admin, text=NEXT_YEAR, replaces=1)
    assert api(cast.admin).post("/api/v1/county/versions/", {"text": ISLAND, "replaces": 1}).status_code == 409
    assert CountyVersion.objects.count() == 2


def test_a_removed_hospital_leaves_the_board_and_comes_back_with_its_records(cast, later):
    report(cast.nurse, cast.mercy, 7)
    services.load_version(actor=cast.admin, text=ISLAND, replaces=1)
    later(130)
    assert pages(cast.nurse) == []
    assert browser(cast.nurse).get("/", follow=True).request["PATH_INFO"] == "/board/"
    services.load_version(actor=cast.admin, text=KERN, replaces=2)
    assert on_board(cast)["score"] == 7


def test_a_second_county_runs_on_its_own_file_alone(db, later):
    services.install(text=ISLAND)
    harbour = Hospital.objects.get(slug="harbour")
    nurse = make_user("nurse", Role.ED_STAFF, harbour)
    crew = make_user("crew", Role.CREW, Organization.objects.create(kind="provider", slug="boat", name="Boat"))

    desk = browser(nurse).post("/hospitals/harbour/", census(6), follow=True)  # this county asks for no password
    assert "The score is 24" in desk.text
    assert "the harbour office" in desk.text
    assert "Kern" not in desk.text + browser(crew).get("/destination/").text
    hawaii = f"{(timezone.now().hour - 10) % 24:02}:"
    assert pages(crew)[0].startswith(f"Harbour General OPEN, score 24, overloaded. [{hawaii}")

    def ask(years, **more):
        scene = {"latitude": 21.3, "longitude": -157.9}
        question = {"level": "als", "age": {"value": years, "unit": "years"}, "location": scene}
        return api(crew).post("/api/v1/decisions/", question | more).json()

    assert ask(40, categories=["diving"])["destination"] == "hillside"
    assert ask(17)["reasons"] == ["Children: this is a designated hospital", "The only suitable hospital (7.4)"]
    assert "categories" in ask(40, categories=["stemi"])

    later(60)
    assert len(pages(nurse, "reminder")) == 1
