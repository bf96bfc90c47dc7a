"""The portal's process is forbidden to make any file longer, which is how a full disk looks to SQLite."""

import re
import resource
import sqlite3
from contextlib import closing

import pytest

from tests.support.cast import ADULT
from tests.support.portal import Portal
from tests.support.waiting import eventually


def allow(portal, size):
    resource.prlimit(portal.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_with_the_disk_full_a_crew_is_still_answered_and_the_health_check_says_so(tmp_path):
    with Portal(tmp_path, DATABASE_URL="", REDIS_URL="") as portal:
        portal.start("demo", "--still")
        program, phone = portal.client("crew-als"), portal.client()
        phone.get("/sign-in/")
        phone.post("/demo/sign-in/", data={"username": "crew-als", "csrfmiddlewaretoken": phone.cookies["csrftoken"]})
        usual = portal.post("crew-bls", "decisions/", **ADULT)
        allow(portal, 0)
        eventually(lambda: program.get("/healthz").json() == {"status": "cannot save"})
        assert program.get("/healthz").status_code == 503
        for headers in ({}, {"Idempotency-Key": "first"}):
            answer = program.post("/api/v1/decisions/", json=ADULT, headers=headers)
            told = answer.json()
            assert (answer.status_code, told["id"], told["recorded"]) == (200, None, False)
            assert (told["destination"], told["warnings"][0][:12]) == (usual["destination"], "Not recorded")
        # This is the sign-in's first use, so it is due to be renewed.
        assert phone.get("/destination/").status_code == 200
        form = {"level": "als", "age": 50, "age_unit": "years", "place": "Bakersfield, downtown"}
        page = phone.post("/destination/", data=form | {"csrfmiddlewaretoken": phone.cookies["csrftoken"]}).text
        assert re.search(r"Not recorded\..*Go to \w", page, re.DOTALL), page
        allow(portal, resource.RLIM_INFINITY)
        eventually(lambda: program.get("/healthz").status_code == 200)
        assert program.post("/api/v1/decisions/", json=ADULT).json()["recorded"]
        with closing(sqlite3.connect(portal.data / "edstatus.sqlite3")) as stored:
            assert stored.execute("SELECT count(*) FROM transports_decision").fetchone() == (2,)
