import json
import stat
import zipfile

import pytest

from tests.support.authenticator import set_up_second_factor, submit
from tests.support.cast import ADULT
from tests.support.portal import Portal
from tests.support.programs import Postgres

ALONE = {"DATABASE_URL": "", "REDIS_URL": ""}
PDF = b"%PDF-\xff\0%%EOF"
FILL = f"""
from destinations.demo import ambulances, cast, offloads, simulation
offloads.A_DAY = 10
simulation.write_history(), offloads.import_a_year(), cast.hire_simulated_crews(), ambulances.set_scene()
Policy.objects.create(hospital=Hospital.objects.first(), filed_by=User.objects.first(), pdf={PDF})
"""


def tables(backup):
    with zipfile.ZipFile(backup) as archive:
        names = [each for each in archive.namelist() if each.endswith(".jsonl")]
        return {
            name: sorted(json.dumps(json.loads(line), sort_keys=True) for line in archive.open(name)) for name in names
        }


def folder(parent, name):
    (parent / name).mkdir()
    return parent / name


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A backup, taken while a busy portal runs on SQLite, that portal's accounts, and a second factor."""
    with Portal(tmp_path_factory.mktemp("original"), **ALONE) as portal:
        portal.start("demo", "--still")
        incident = portal.post("dispatch", "med-alerts/", title="Crash 放射線", patients={"minor": 5})["id"]
        portal.post("nurse-mercy", f"med-alerts/{incident}/register/mercy/", tag="T1", name="Zoë Placeholder")
        portal.post("oncall", "hospitals/heart/closures/", reason="Fire", cdph_notified=True)
        assert portal.run("shell", "-c", FILL).stderr == ""
        client, password = portal.client(), portal.accounts["admin"]["password"]
        submit(client, "/sign-in/", username="admin", password=password)
        phone = set_up_second_factor(client, password=password)
        backup = portal.folder / "county.backup"
        assert portal.run("backup", backup).returncode == 0
        return backup, portal.accounts, phone


def test_a_move_from_sqlite_to_postgresql_and_back_loses_nothing(tmp_path, original):
    backup, accounts, (app, recovery_codes) = original
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    with Postgres() as postgres, Portal(folder(tmp_path, "moved"), DATABASE_URL=postgres.url, REDIS_URL="") as moved:
        assert moved.run("restore", backup).stderr == ""
        assert "never overwrites" in moved.run("restore", backup).stderr
        moved.run("backup", tmp_path / "second")
        assert tables(tmp_path / "second") == tables(backup)
        assert len(tables(backup)["hospitals_report.jsonl"]) > 200

        (moved.data / "demo-accounts.json").write_text(json.dumps(accounts))
        moved.start("demo", "--still")
        assert moved.accounts == accounts
        assert moved.post("oncall", "med-alerts/search/", words="zoe")["results"][0]["name"] == "Zoë Placeholder"
        assert moved.report("mercy")["id"] > 200
        assert moved.post("crew-als", "decisions/", **ADULT)["destination"] != "heart"
        assert postgres.rows("SELECT pdf FROM records_policy") == [(PDF,)]
        assert len(postgres.rows("SELECT 1 FROM pg_trigger WHERE tgname = 'audit_entry_no_delete'")) == 1
        for code in (app.code(1), recovery_codes[0]):
            client, password = moved.client(), accounts["admin"]["password"]
            assert submit(client, "/sign-in/", username="admin", password=password).url.path == "/sign-in/code/"
            assert submit(client, "/sign-in/code/", code=code).url.path == "/on-call/"

    with Portal(folder(tmp_path, "back"), **ALONE) as back:
        back.run("restore", tmp_path / "second")
        back.run("backup", tmp_path / "third")
        assert tables(tmp_path / "third") == tables(backup)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda manifest: manifest["migrations"].append(["hospitals", "9999_later"]), "later version"),
        (lambda manifest: manifest["rows"].update(hospitals_report=1), "missing rows of hospitals_report"),
        (dict.clear, "not an edstatus backup"),
    ],
)
def test_a_backup_that_cannot_be_restored_whole_is_not_restored_at_all(tmp_path, original, change, cause):
    with zipfile.ZipFile(original[0]) as good, zipfile.ZipFile(tmp_path / "bad", "w") as bad:
        change(manifest := json.loads(good.read("manifest.json")))
        for name in good.namelist():
            bad.writestr(name, json.dumps(manifest) if name == "manifest.json" else good.read(name))
    with Portal(tmp_path, **ALONE) as portal:
        assert cause in portal.run("restore", tmp_path / "bad").stderr
        assert "Nothing is set up" in portal.run("health").stderr
