"""Sending the outbox in this thread, and a paging gateway that can be made to misbehave."""

import os
import socketserver
import threading
import time
from base64 import urlsafe_b64encode
from contextlib import suppress

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from notifications import outbox


def drain():
    """Urgent pages first, as their own senders would."""
    while waiting := outbox.ready().order_by("-message__urgent", "pk").values_list("lane", "message__urgent").first():
        if attempt := outbox.Line(waiting[0], urgent=waiting[1]).claim():
            outbox.mark(attempt, outbox.send(attempt))


class Gateway(socketserver.ThreadingTCPServer):
    """SNPP on loopback. `on_send(pager, text)` gives the reply to SEND, and may take its time."""

    daemon_threads, request_queue_size = True, 128

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Session)
        self.url, self.received, self.times = f"snpp://127.0.0.1:{self.server_address[1]}", [], []
        self.on_send, self.awake = self.accept, threading.Event()
        self.awake.set()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def accept(self, pager, text):
        self.times.append(time.monotonic())
        self.received.append((pager, text))
        return "250 Sent"

    def texts(self, pager):
        return [text for to, text in self.received if to == pager]

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)


class _Session(socketserver.StreamRequestHandler):
    def handle(self):
        said = {}
        with suppress(OSError):
            self.wfile.write(b"220 Ready\r\n")
            for line in self.rfile:
                self.server.awake.wait(60)
                command, _, rest = line.decode("ascii").rstrip("\r\n").partition(" ")
                said[command] = rest
                reply = self.server.on_send(said["PAGE"], said["MESS"]) if command == "SEND" else "250 OK"
                self.wfile.write(f"{reply}\r\n".encode())


def phone():
    """A browser's private key, its secret, and the keys that it subscribes with."""
    private, secret = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
    point = private.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return (
        private,
        secret,
        {name: urlsafe_b64encode(each).decode().rstrip("=") for name, each in (("p256dh", point), ("auth", secret))},
    )
