"""An outside monitor on loopback, which counts the calls to its one address."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Monitor(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Call)
        self.url, self.calls = f"http://127.0.0.1:{self.server_port}/secret", 0
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)


class _Call(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.calls += self.path == "/secret"
        self.send_response(200 if self.path == "/secret" else 404)
        self.end_headers()

    def log_message(self, *said):
        pass
