"""A real installation, from the built wheel, run from another folder."""

import re
import stat
import subprocess
import sys
import zipfile

import pytest

from tests.support.authenticator import set_up_second_factor, submit
from tests.support.cast import DATA
from tests.support.portal import ROOT, Portal


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The command as the wheel declares it, importing from the unpacked wheel alone."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    script = "import importlib.metadata as m; m.entry_points(group='console_scripts')['edstatus'].load()()"
    return {"program": [sys.executable, "-c", script], "PYTHONPATH": str(folder / "site")}


def test_setup_then_serve_makes_a_county_with_no_trace_of_the_demo(tmp_path, installed):
    with Portal(tmp_path, **installed) as portal:
        assert "Run `edstatus setup` first" in portal.run("serve").stderr
        output = portal.run("setup", "--county", DATA / "island.toml").stdout
        key = portal.data / "secret-key"
        assert (len(key.read_text()) >= 50, stat.S_IMODE(key.stat().st_mode)) == (True, 0o600)
        assert "already set up" in portal.run("setup").stderr
        assert "holds real data" in portal.run("demo").stderr
        assert not (portal.data / "demo-accounts.json").exists()

        client = portal.start("serve").client()
        page = client.get("/sign-in/").text
        assert ("Island County" in page, "demo" in page.lower()) == (True, False)
        assert client.get("/static/css/portal.css").status_code == 200
        assert submit(client, "/sign-in/", username="admin", password="admin").status_code == 400
        assert client.post("/demo/sign-in/", data={"username": "admin"}).status_code == 404

        first = re.search(r"password: +(\S+)", output)[1]
        own = {"new_password": "calm blue harbour", "repeat": "calm blue harbour"}
        submit(client, "/sign-in/", username="admin", password=first)
        submit(client, "/terms/", accept="on")
        assert submit(client, "/me/password/", **own).url.path == "/me/second-factor/"
        assert client.get("/api/v1/accounts/").status_code == 401
        set_up_second_factor(client)
        assert "Harbour General" in client.get("/", follow_redirects=True).text
        assert [each["username"] for each in client.get("/api/v1/accounts/").json()["results"]] == ["admin"]

        # The only administrator loses the phone.
        reset = portal.run("reset_password", "admin").stdout
        assert "second factor and its recovery codes are cleared" in reset
        assert submit(client, "/sign-in/", username="admin", password=own["repeat"]).status_code == 400
        submit(client, "/sign-in/", username="admin", password=reset.split()[-1])
        assert submit(client, "/me/password/", **own).url.path == "/me/second-factor/"
        app, _ = set_up_second_factor(client)
        assert submit(client, "/sign-in/", username="admin", password=own["repeat"]).url.path == "/sign-in/code/"
        assert "Harbour General" in submit(client, "/sign-in/code/", code=app.code(1)).text


def test_a_demo_is_never_served_or_set_up_as_real(portal):
    assert "This is a demo" in portal.run("serve").stderr
    assert "holds a demo" in portal.run("setup").stderr


def test_a_bad_county_file_sets_nothing_up(tmp_path):
    (path := tmp_path / "county.toml").write_text('format = 1\nname = "Half\n')
    with Portal(tmp_path) as portal:
        result = portal.run("setup", "--county", path)
    assert (result.returncode, "county.toml, line 2" in result.stderr, portal.data.exists()) == (1, True, False)
