"""A loopback relay between a phone and the portal that can fall silent, as one bar of signal does."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from types import SimpleNamespace


@contextmanager
def weak_signal(port):
    """While `link.up` is clear, connections open and nothing moves. With `link.replies` clear, only requests do."""
    link = SimpleNamespace(up=threading.Event(), replies=threading.Event())
    link.up.set(), link.replies.set()

    def carry(source, sink, *gates):
        with suppress(OSError):
            while data := source.recv(65536):
                for gate in gates:
                    gate.wait(120)
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_WR)

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", port)) as portal:
                threading.Thread(target=carry, args=(self.request, portal, link.up), daemon=True).start()
                carry(portal, self.request, link.up, link.replies)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as server:
        server.daemon_threads, link.url = True, f"http://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield link
        finally:
            link.up.set(), link.replies.set()
            server.shutdown()
