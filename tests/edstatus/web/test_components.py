import gzip
import re
from datetime import timedelta

import pytest
from django.conf import settings

from edstatus.web import assets, components
from edstatus.web.templatetags.components import acuity, meter, phone, score
from edstatus.web.templatetags.portal import duration


def test_the_styles_come_as_one_compressed_file_that_is_not_sent_twice(client):
    first = client.get("/static/css/portal.css", headers={"Accept-Encoding": "gzip, br"})
    styles = gzip.decompress(first.content)
    assert styles == client.get("/static/css/portal.css").content
    assert styles.index(b"--ink:") < styles.index(b".acuity.arrest")
    assert client.get("/static/css/portal.css", headers={"If-None-Match": first["ETag"]}).status_code == 304


def test_a_script_is_compressed_and_otherwise_as_written(client):
    sent = client.get("/static/js/clock.js", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(sent.content) == (settings.ASSET_DIR / "static/js/clock.js").read_bytes()
    assert sent["Content-Type"].startswith("text/javascript")


@pytest.mark.parametrize("folder", components.folders(), ids=lambda folder: folder.name)
def test_a_component_has_examples_and_takes_its_colours_from_the_tokens(folder):
    assert (folder / "examples.html").exists()
    styles = "".join(each.read_text() for each in folder.glob("*.css"))
    assert not re.findall(r"#[0-9a-f]{3,8}\b(?=[^{]*;)|rgb\(", styles)
    assert set(re.findall(r"var\((--[\w-]+)\)", styles)) <= set(
        re.findall(r"(--[\w-]+):", assets.content(assets.JOINED).decode())
    )


def test_an_unknown_score_is_not_zero_and_zero_is_not_unknown():
    assert "<b>0</b>" in score(0, "normal")
    assert "<b>" not in score(None, "normal")
    assert "Score unknown" in score(None, "normal")
    assert "<b>0</b>" in acuity("minor", count=0)


@pytest.mark.parametrize(
    ("values", "widths"),
    [
        ({"value": 1, "of": 4, "planned": 2}, ["25", "50"]),
        ({"value": 3, "of": 4, "planned": 9}, ["75", "25"]),
        ({"value": 30, "of": 20}, ["100"]),
        ({"value": 0, "of": 0}, ["0"]),
        ({"value": 2, "of": 0}, ["100"]),
    ],
)
def test_a_meter_never_runs_past_its_end(values, widths):
    assert re.findall(r'width="(\d+)%"', meter(**values)) == widths


def test_only_the_number_is_a_link_and_the_words_stay_text():
    assert phone("<b>Desk</b> (661) 555-0150, ext. 4") == (
        '&lt;b&gt;Desk&lt;/b&gt; <a class="phone" href="tel:6615550150">(661) 555-0150</a>, ext. 4'
    )
    assert "tel:" not in phone("ask the switchboard", label="Call")


@pytest.mark.parametrize(("seconds", "words"), [(-3, "0 s"), (59, "59 s"), (1265, "21 min 5 s"), (3725, "1 h 2 min")])
def test_a_duration_never_looks_like_a_time_of_day(seconds, words):
    assert duration(timedelta(seconds=seconds)) == words
