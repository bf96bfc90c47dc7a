import socket
import threading
from contextlib import ExitStack, nullcontext

import httpx
import pytest
import uvicorn
from a2wsgi import WSGIMiddleware
from django.core.wsgi import get_wsgi_application
from django.db import connections

from edstatus.live import reader
from edstatus.live.streaming import Streaming
from tests.support.cast import api, browser
from tests.support.portal import _events


@pytest.fixture
def served(real_commits, cast, settings, monkeypatch):
    """The application under a real server on loopback, and a way to open a stream as somebody."""
    settings.REDIS_URL = ""
    monkeypatch.setattr(reader, "close_old_connections", connections.close_all)
    monkeypatch.setitem(connections.settings["default"], "CONN_MAX_AGE", 0)
    application = Streaming(WSGIMiddleware(get_wsgi_application(), workers=1), alongside=nullcontext)
    server = uvicorn.Server(uvicorn.Config(application, log_config=None, ws="none", timeout_graceful_shutdown=1))
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as streams:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/api/v1/stream/"

        def open_stream(user, *regions):
            """By token, as a program does. With regions, by sign-in, as a screen does."""
            if regions:
                session = {"sessionid": browser(user).cookies["sessionid"].value}
                asking = {"cookies": session, "params": {"screen": "", "live": regions}}
            else:
                asking = {"headers": {"Authorization": api(user).defaults["HTTP_AUTHORIZATION"]}}
            return streams.enter_context(httpx.stream("GET", address, timeout=30, trust_env=False, **asking))

        yield application, open_stream
        streams.close()
        server.should_exit = True
        thread.join()


@pytest.fixture
def watch(served):
    """What a screen with these regions is sent of them."""
    _, open_stream = served

    def watch(user, *regions):
        return (data for name, data in _events(open_stream(user, *regions).iter_lines()) if name == "region")

    return watch
