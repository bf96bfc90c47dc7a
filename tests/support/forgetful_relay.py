"""A loopback relay that can forget its connections, as a firewall does: they stay open, and carry nothing more."""

import socket
import socketserver
import threading
from contextlib import suppress


class ForgetfulRelay(socketserver.ThreadingTCPServer):
    daemon_threads, request_queue_size = True, 128

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.target, self.port, self.forgotten = port, self.server_address[1], threading.Event()
        self.open, self.connections = set(), 0
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def forget(self, *, later_ones_too=False):
        self.forgotten.set()
        if not later_ones_too:
            self.forgotten = threading.Event()

    def mend(self):
        """New connections work again. Those that were forgotten stay silent."""
        self.forgotten = threading.Event()

    def cut(self):
        """Both ends of every connection learn that it is over."""
        for each in list(self.open):
            _hang_up(each)

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        forgotten = self.server.forgotten
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.target)) as far_end:
            ends = {far_end, self.request}
            for each in ends:
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.server.open |= ends
            self.server.connections += 1
            threading.Thread(target=_carry, args=(far_end, self.request, forgotten), daemon=True).start()
            _carry(self.request, far_end, forgotten)
            self.server.open -= ends
            _hang_up(far_end)


def _carry(source, sink, forgotten):
    with suppress(OSError):
        while data := source.recv(65536):
            if not forgotten.is_set():
                sink.sendall(data)
    if not forgotten.is_set():
        _hang_up(sink)


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
