"""The stand-in over HTTP: Twilio's two routes, and more for whoever holds its phones. Each needs the account's login.

| Route | Does |
|---|---|
| `GET /phones/{number}` | Its `lines`, its `call`, and whether it is `on` or `stopped` |
| `POST /phones/{number}/text`, `press` | Takes `body`, or `key` |
| `POST /phones/{number}/pick-up`, `voicemail`, `hang-up`, `off`, `on` | Takes nothing |
| `POST /refusals` | Refuses the next `times` requests with `status` and `code` |
"""

import json
import threading
from base64 import b64encode
from contextlib import suppress
from dataclasses import asdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, unquote

import requests

from destinations.demo.carrier.network import SID, TOKEN, Answer, Fields, Network, refusal

LOGIN = f"Basic {b64encode(f'{SID}:{TOKEN}'.encode()).decode()}"


class Carrier(ThreadingHTTPServer):
    """Serves from the moment it is made. Unless it is `still`, its network settles five times a second."""

    daemon_threads, request_queue_size = True, 128

    def __init__(self, network: Network, port: int = 0, *, still: bool = False) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.network, self.url, self._closed = network, f"http://127.0.0.1:{self.server_port}", threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.1 if still else 0.5], name="carrier", daemon=True).start()
        if not still:
            threading.Thread(target=self._keep_settling, name="carrier", daemon=True).start()

    def __exit__(self, *error: Any) -> None:
        self._closed.set()
        self.shutdown()
        super().__exit__(*error)

    def _keep_settling(self) -> None:
        while not self._closed.wait(0.2):
            self.network.settle()

    def answer(self, method: str, path: str, fields: Fields) -> Answer:
        match method, unquote(path).strip("/").split("/"):
            case "POST", ["2010-04-01", "Accounts", sid, "Messages.json" | "Calls.json" as name] if sid == SID:
                return self.network.create(name.removesuffix(".json"), fields)
            case "POST", ["refusals"]:
                self.network.refusals += [(int(fields["status"]), int(fields["code"]))] * int(fields.get("times", 1))
                return 200, {}
            case "POST", ["phones", number, action] if self._act(number, action, fields):
                return self._phone(number)
            case "GET", ["phones", number]:
                return self._phone(number)
        return refusal(404, 20404)

    def _act(self, number: str, action: str, fields: Fields) -> bool:
        network = self.network
        simple = {"pick-up": network.pick_up, "voicemail": network.voicemail, "hang-up": network.hang_up}
        if action in simple:
            simple[action](number)
        elif action == "text":
            network.text(number, fields.get("body", ""))
        elif action == "press":
            network.press(number, fields.get("key", ""))
        elif action in ("on", "off"):
            network.phones[number].on = action == "on"
        else:
            return False
        return True

    def _phone(self, number: str) -> Answer:
        phone = self.network.phones[number]
        call = {"picked_up": phone.call.picked_up, "words": phone.call.words} if phone.call else None
        return 200, {
            "lines": [asdict(each) for each in phone.lines],
            "call": call,
            "on": phone.on,
            "stopped": phone.stopped,
        }


class _Handler(BaseHTTPRequestHandler):
    server: Carrier

    def do_POST(self) -> None:
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode(errors="replace")
        try:
            known = self.headers.get("Authorization") == LOGIN
            status, answer = (
                self.server.answer(self.command, self.path, dict(parse_qsl(sent))) if known else refusal(401, 20003)
            )
        except (KeyError, ValueError):
            status, answer = refusal(400, 20001)
        except requests.RequestException:
            status, answer = refusal(502, 11200)  # the portal did not answer
        body = json.dumps(answer).encode()
        with suppress(OSError):  # the caller gave up
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    do_GET = do_POST

    def log_message(self, format: str, *args: Any) -> None:
        pass
