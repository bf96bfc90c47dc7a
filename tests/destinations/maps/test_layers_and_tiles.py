import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from destinations.maps import services
from destinations.maps.models import Layer, Tiles
from edstatus.audit.models import Entry
from edstatus.core.errors import Conflict
from tests.support.cast import api, browser
from tests.support.layers import collection, feature, stations

TILES = {"url": "https://tiles.example.org:8443/{z}/{x}/{y}.png?key=hunter2", "attribution": "The county"}


def upload(name="Stations", data=None):
    return {"name": name, "file": SimpleUploadedFile("stations.geojson", data or stations())}


def add(cast, *details):
    return api(cast.admin).post("/api/v1/map/layers/", upload(*details), "multipart")


def ground(cast):
    return api(cast.crew).get("/api/v1/map/ground/").json()


def picture_sources(response):
    rules = dict(each.strip().split(" ", 1) for each in response["Content-Security-Policy"].split(";"))
    assert rules["default-src"] == "'self'"
    assert not [name for name, sources in rules.items() if "example" in sources and name != "img-src"]
    return set(rules.get("img-src", "'self'").split())


def test_a_layer_is_on_everyones_map_until_it_is_removed(cast):
    bare, pk = ground(cast), add(cast).json()["id"]
    assert ground(cast)["layers"] == [{"id": pk, "name": "Stations"}]
    assert ground(cast)["version"] != bare["version"]
    assert api(cast.nurse).get(f"/api/v1/map/layers/{pk}/").json()["features"][0]["properties"] == {"name": "Station 1"}
    api(cast.admin).post(f"/api/v1/map/layers/{pk}/remove/")
    assert ground(cast) == bare
    actions = Entry.objects.filter(subject="Map layer Stations").values_list("action", flat=True)
    assert sorted(actions) == ["map.layer_added", "map.layer_removed"]


def test_the_page_says_why_a_file_is_refused_and_keeps_the_name(cast):
    swapped = collection(feature("Point", [35.4, -119.0]))
    answer = browser(cast.admin).post("/map/layers/", upload("Hydrants", swapped))
    assert answer.status_code == 400
    assert "stations.geojson: its points have latitude first" in answer.text
    assert 'value="Hydrants"' in answer.text
    assert not Layer.objects.exists()


def test_a_file_larger_than_most_requests_is_taken_and_a_huge_one_is_not(cast):
    assert add(cast, "Large", stations() + b" " * 3 * 2**20).status_code == 201
    huge = add(cast, "Huge", stations() + b" " * 11 * 2**20)
    assert (huge.status_code, "10 MB" in huge.text) == (413, True)


def test_layers_have_different_names_and_a_limit(cast, monkeypatch):
    monkeypatch.setattr(services, "MOST_LAYERS", 2)
    assert [add(cast, name).status_code for name in ("A", "A", "B", "C")] == [201, 400, 201, 409]


def test_the_second_of_two_who_remove_a_layer_is_told(cast):
    layer = Layer.objects.get(pk=add(cast).json()["id"])
    services.remove_layer(actor=cast.admin, layer=layer)
    with pytest.raises(Conflict, match="Someone else"):
        services.remove_layer(actor=cast.admin, layer=layer)


def test_a_browser_keeps_the_ground_until_it_changes(cast):
    client = api(cast.crew)
    held = {"If-None-Match": client.get("/api/v1/map/ground/")["ETag"]}
    assert client.get("/api/v1/map/ground/", headers=held).status_code == 304
    add(cast)
    assert client.get("/api/v1/map/ground/", headers=held).status_code == 200


def test_pictures_may_come_from_the_tile_server_alone_and_only_while_it_is_set(cast):
    nurse = browser(cast.nurse)
    assert picture_sources(nurse.get("/board/")) == {"'self'"}
    assert api(cast.admin).put("/api/v1/map/tiles/", TILES).json() == ground(cast)["tiles"] == TILES
    for address in ("/board/", "/pages/"):
        assert picture_sources(nurse.get(address)) == {"'self'", "https://tiles.example.org:8443"}
    assert picture_sources(Client().get("/sign-in/")) == {"'self'"}
    assert "hunter2" not in str(Entry.objects.get(action="map.tiles_set").after)
    api(cast.admin).put("/api/v1/map/tiles/", {"url": ""})
    assert (picture_sources(nurse.get("/board/")), ground(cast)["tiles"]) == ({"'self'"}, None)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("tiles.example.org/{z}/{x}/{y}.png", "should look like"),
        ("https://*.example.org/{z}/{x}/{y}.png", "should look like"),
        ("https://example.org;script-src/{z}/{x}/{y}.png", "should look like"),
        ("https://user:secret@example.org/{z}/{x}/{y}.png", "no user name or password"),
        ("https://example.org:99999/{z}/{x}/{y}.png", "should look like"),
        ("https://{s}.example.org/{z}/{x}/{y}.png", "Name one host"),
        ("http://tiles.example.org/{z}/{x}/{y}.png", "Use https"),
        ("https://example.org/{z}/{x}.png", "needs {z}, {x} and {y}"),
        ("https://example.org/{z}/{x}/{y}{r}.png", "nothing else in braces"),
    ],
)
def test_a_tile_url_that_would_not_work_or_would_widen_the_policy_is_refused(cast, url, cause):
    answer = api(cast.admin).put("/api/v1/map/tiles/", TILES | {"url": url})
    assert (answer.status_code, cause in answer.text) == (400, True)
    assert not Tiles.objects.exists()


def test_tiles_need_their_attribution(cast):
    answer = browser(cast.admin).post("/map/tiles/", TILES | {"attribution": " "})
    assert (answer.status_code, "Give the credit" in answer.text) == (400, True)
