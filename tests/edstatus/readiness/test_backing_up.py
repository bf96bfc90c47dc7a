import zipfile

import pytest

from edstatus.readiness import backing_up
from edstatus.readiness.models import Backup
from edstatus.running import backups
from tests.support.cast import PASSWORD, at_once, browser, pages

HOUR = 60
pytestmark = pytest.mark.usefixtures("real_commits")


@pytest.fixture
def folder(cast, tmp_path):
    backing_up.schedule(actor=cast.admin, folder=str(tmp_path / "kept"), every_hours=24, keep_days=2)
    return tmp_path / "kept"


def test_one_is_made_when_due_however_many_processes_look_and_old_ones_go(later, cast, folder):
    (folder / "edstatus-by-hand.zip").touch()
    assert at_once(backing_up.sweep, backing_up.sweep) == [None, None]
    later(23 * HOUR)
    (first,) = folder.glob("edstatus-2*")
    assert (first.stat().st_mode & 0o777, backing_up.last_good().path) == (0o600, str(first))
    for _ in range(3):
        later(24 * HOUR + 1)
    assert (first.exists(), len(list(folder.glob("edstatus-2*"))), (folder / "edstatus-by-hand.zip").exists()) == (
        False,
        2,
        True,
    )
    assert "made and read back" in browser(cast.admin).get("/backups/").text
    assert pages(cast.admin, "backup") == []


def test_a_late_backup_pages_once_a_day_with_the_cause_and_is_tried_again(later, cast, folder):
    later(1)
    folder.rename(away := folder.with_name("unmounted"))
    later(26 * HOUR)
    later(31)
    (paged,) = pages(cast.admin, "backup")
    assert "The backup is late. There is none. The folder cannot be written: No such file" in paged
    away.rename(folder)
    later(31)
    assert (
        len(list(folder.iterdir())),
        "is late" in browser(cast.admin).get("/backups/").text.partition("<main")[2],
    ) == (2, False)


def test_a_file_that_does_not_read_back_does_not_count_and_none_older_is_dropped(later, cast, folder, monkeypatch):
    later(1)
    (good,), sync = folder.iterdir(), backups._sync

    def bad_disk(path):
        sync(path)
        content = path.read_bytes()
        path.write_bytes(content[:200] + bytes(2000) + content[2200:])

    monkeypatch.setattr(backups, "_sync", bad_disk)
    later(72 * HOUR)
    assert (list(folder.iterdir()), Backup.objects.latest("at").fault) == (
        [good],
        "The file did not read back: it is damaged.",
    )
    assert "72 hours old" in pages(cast.admin, "backup")[0]


def test_reading_back_counts_the_rows(tmp_path):
    with zipfile.ZipFile(tmp_path / "short.zip", "w") as archive:
        archive.writestr("manifest.json", '{"rows": {"reports": 2}}')
        archive.writestr("reports.jsonl", "{}\n")
    with pytest.raises(backups.BackupError, match="missing rows of reports"):
        backups.check(tmp_path / "short.zip")


def test_a_folder_that_cannot_be_used_is_refused_with_the_cause(cast, tmp_path, settings):
    refusals = {
        "backups": "Give the whole path",
        str(tmp_path / "no" / "such"): "No such file",
        str(settings.ASSET_DIR / "static" / "js"): "Anyone can download",
    }
    for folder, said in refusals.items():
        typed = {"folder": folder, "every_hours": 24, "keep_days": 7, "password": PASSWORD}
        assert said in browser(cast.admin).post("/backups/", typed).text
