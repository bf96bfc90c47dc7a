"""A person's phone, and signing in to a running portal with it."""

import hmac
import re
import time
from base64 import b32decode


class App:
    """RFC 6238, written out so that the portal is checked against something other than its own library."""

    def __init__(self, set_up_page):
        self.key = re.search(r'id="key">([^<]+)', set_up_page)[1]

    def code(self, steps_ahead=0):
        step = int(time.time()) // 30 + steps_ahead
        digest = hmac.digest(b32decode(self.key.replace(" ", "")), step.to_bytes(8), "sha1")
        start = digest[-1] & 15
        return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"

    def wrong_code(self):
        near = {self.code(steps) for steps in range(-2, 3)}
        return next(code for digit in "012345" if (code := digit * 6) not in near)


def recovery_codes(page):
    return re.search(r'class="secret large">(.+?)</code>', page)[1].split("<br>")


def submit(client, address, **fields):
    """Open a form with httpx, and send it."""
    client.get(address, follow_redirects=True)
    token, origin = {"csrfmiddlewaretoken": client.cookies["csrftoken"]}, {"Origin": str(client.base_url).rstrip("/")}
    return client.post(address, data=fields | token, headers=origin, follow_redirects=True)


def set_up_second_factor(client, **fields):
    """The app, and the recovery codes."""
    app = App(client.get("/me/second-factor/").text)
    return app, recovery_codes(submit(client, "/me/second-factor/", code=app.code(), **fields).text)
