"""docker-compose.yml's own commands, environment and health checks, run as plain processes.

Only host names, ports and paths are changed, to loopback ones. PostgreSQL has no command there, so it is a private one.
"""

import os
import re
import secrets
import ssl
import subprocess
import sys
from contextlib import ExitStack
from tempfile import NamedTemporaryFile

import httpx
import pytest
import yaml

from tests.support.authenticator import set_up_second_factor, submit
from tests.support.paging import Gateway
from tests.support.portal import MANAGE, ROOT
from tests.support.ports import free_port
from tests.support.programs import Postgres, program, running
from tests.support.waiting import eventually

SECRETS = ("SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")


def compose(**environment):
    with NamedTemporaryFile() as empty:  # so that a developer's own .env is not read
        command = [program("docker-compose", "docker-compose"), "--env-file", empty.name, "config"]
        return subprocess.run(
            command, cwd=ROOT, env={"PATH": os.environ["PATH"], **environment}, capture_output=True, text=True
        )


def given(host="edstatus.example.org"):
    return {"EDSTATUS_HOST": host} | {name: secrets.token_hex(32) for name in SECRETS}


@pytest.mark.parametrize("name", SECRETS)
def test_no_secret_has_a_default(name):
    result = compose(**given() | {name: ""})
    assert (result.returncode, name in result.stderr or "random" in result.stderr) == (1, True)


def test_only_the_proxy_is_published_and_everything_that_stays_up_is_checked():
    services = yaml.safe_load(compose(**given()).stdout)["services"]
    assert [name for name, each in services.items() if "ports" in each] == ["proxy"]
    assert [name for name, each in services.items() if "healthcheck" not in each] == ["migrate"]
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["edstatus"]


def test_each_image_is_built_once_and_never_fetched_from_a_stranger():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].values()
    assert sorted(each["image"] for each in services if "build" in each) == ["edstatus", "edstatus-osrm"]
    assert {each["pull_policy"] for each in services if each["image"] == "edstatus"} == {"never"}


def test_the_road_server_is_optional_and_nothing_waits_for_it():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert [name for name, each in services.items() if "profiles" in each] == ["osrm"]
    assert not any("osrm" in each.get("depends_on", ()) for each in services.values())


class Stack:
    def __init__(self, folder, postgres):
        self.folder, self.https = folder, free_port()
        self.services = yaml.safe_load(compose(**given(f"localhost:{self.https}")).stdout)["services"]
        self.local = {
            r"\b(postgres|redis|web)(?=:\d)|0\.0\.0\.0": "127.0.0.1",
            r"\b5432\b": str(postgres.port),
            **{rf"\b{port}\b": str(free_port()) for port in (6379, 8000, 8081)},
            "/etc/caddy": str(folder),
        }
        # Its redirect from port 80 moves too, and it keeps to loopback.
        options = f"{{\n\thttp_port {free_port()}\n\tdefault_bind 127.0.0.1\n"
        (folder / "Caddyfile").write_text(
            self.localised((ROOT / "deploy/Caddyfile").read_text()).replace("{\n", options, 1)
        )

    def localised(self, text):
        for there, here in self.local.items():
            text = re.sub(there, here, text)
        return text

    def process(self, service, words, **more):
        name, *arguments = map(self.localised, words)
        command = {"edstatus": MANAGE, "python": [sys.executable]}.get(name) or [program(name, name)]
        environment = {
            name: self.localised(value) for name, value in self.services[service].get("environment", {}).items()
        }
        here = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "EDSTATUS_DATA": str(self.folder / "data")}
        return {"args": [*command, *arguments], "env": here | environment | more, "cwd": self.folder, "text": True}

    def run(self, service, *words, **more):
        return subprocess.run(
            **self.process(service, words or self.services[service]["command"], **more),
            capture_output=True,
            timeout=120,
        )

    def start(self, service):
        options = self.process(service, self.services[service]["command"])
        return running(options.pop("args"), **options, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def healthy(self, service):
        return self.run(service, *self.services[service]["healthcheck"]["test"][1:]).returncode == 0


def test_the_stack_serves_and_streams_over_tls_and_http2(tmp_path):
    with Postgres() as postgres, ExitStack() as up:
        stack = Stack(tmp_path, postgres)
        assert stack.run("migrate").returncode == 0
        password = re.search(r"password: +(\S+)", stack.run("migrate", "edstatus", "setup").stdout)[1]
        assert stack.run("web", "edstatus", "check", "--deploy", "--fail-level", "WARNING").returncode == 0
        assert "too easy to guess" in stack.run("web", SECRET_KEY="changeme").stderr
        assert "in the clear" in stack.run("web", EDSTATUS_URL="http://edstatus.example.org").stderr

        for service in ("redis", "web", "urgent", "ordinary", "beat", "proxy"):
            up.enter_context(stack.start(service))
        for service in stack.services.keys() - {"migrate", "osrm"}:
            eventually(lambda service=service: stack.healthy(service), 90)

        authority = eventually(lambda: next(tmp_path.rglob("authorities/local/root.crt"), None))
        site = f"https://localhost:{stack.https}"
        trust = ssl.create_default_context(cafile=authority)
        client = up.enter_context(
            httpx.Client(base_url=site, http2=True, verify=trust, trust_env=False, follow_redirects=True, timeout=30)
        )

        submit(client, "/sign-in/", username="admin", password=password)
        submit(client, "/terms/", accept="on")
        submit(client, "/me/password/", new_password="calm blue harbour", repeat="calm blue harbour")
        set_up_second_factor(client)
        desk = client.get("/")
        assert (desk.http_version, desk.headers["Content-Encoding"], "On-call desk" in desk.text) == (
            "HTTP/2",
            "gzip",
            True,
        )
        assert "max-age" in desk.headers["Strict-Transport-Security"]

        with client.stream("GET", "/api/v1/stream/") as stream:
            boards = (line for line in stream.iter_lines() if '"hospitals"' in line)
            assert '"complete": true' in next(boards)
            submit(client, "/hospitals/mercy/advisories/new/", text="CT scanner down")
            assert "CT scanner down" in next(boards)
        assert "cannot be paged" in client.get("/status/").text
        signed = {"X-CSRFToken": client.cookies["csrftoken"], "Origin": site}
        pagers = {"name": "Pagers", "url": up.enter_context(Gateway()).url, "password": "calm blue harbour"}
        gateway = client.post("/api/v1/gateways/", json=pagers, headers=signed).json()["id"]
        client.post("/api/v1/addresses/", json={"gateway": gateway, "value": "5550100"}, headers=signed)
        assert "edstatus_healthy 1.0" in client.get("/api/v1/metrics/").text
