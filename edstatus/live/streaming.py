"""Wraps Django. A view authenticates and returns; the stream then runs here, with no thread or connection."""

import asyncio
import json
import signal
import threading
from collections.abc import Awaitable, Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import Any

from django.conf import settings

from edstatus.live import bus
from edstatus.live.hub import Hub
from edstatus.live.listeners import Listener
from edstatus.live.streams import Message, Send, Stream
from edstatus.web.counts import streams

Receive = Callable[[], Awaitable[Message]]

# The view puts its `Listener` in the ASGI scope under this key.
LISTENER = "edstatus.listener"


class Streaming:
    hub: Hub

    def __init__(
        self, django: Callable[..., Awaitable[None]], alongside: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self.django = django
        self.alongside = alongside
        # Screens join by the thousand after a restart. They get two threads, so no save waits behind them.
        self._joining = asyncio.Semaphore(2)

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
            return

        held: list[Message] = []

        async def hold_back(message: Message) -> None:
            if LISTENER in scope:
                held.append(message)
            else:
                await send(message)

        async with self._joining if scope["path"] == "/api/v1/stream/" else nullcontext():
            await self.django(scope, receive, hold_back)
        if LISTENER in scope:
            async with streams.counted(scope[LISTENER].user_id) as open_now:
                await self._stream(scope[LISTENER], open_now, held[0], receive, send)

    async def _stream(self, listener: Listener, open_now: int, start: Message, receive: Receive, send: Send) -> None:
        headers = [each for each in start["headers"] if each[0] != b"content-length"]
        if open_now > settings.STREAMS_EACH:
            refusal = dict(headers) | {b"content-type": b"application/json", b"retry-after": b"10"}
            cause = f"This account already has {settings.STREAMS_EACH} live screens, which is the limit. Close some."
            await send(start | {"status": 429, "headers": list(refusal.items())})
            await send({"type": "http.response.body", "body": json.dumps({"detail": cause}).encode()})
            return
        await send(start | {"headers": headers})
        self.hub.join(stream := Stream(listener, send))
        try:
            # This also comes once the hub has ended the response.
            while (await receive())["type"] != "http.disconnect":
                pass
        finally:
            self.hub.leave(stream)

    async def _live(self, receive: Receive, send: Send) -> None:
        await receive()
        self.hub = Hub()
        self._end_streams_on_signal()
        bus.receivers.append(self.hub.nudge)
        tasks = [asyncio.create_task(self.hub.run())]
        if settings.REDIS_URL:
            tasks.append(asyncio.create_task(bus.listen(self.hub.nudge)))
        # On a thread, because Django refuses to touch the database from the event loop's.
        work = ExitStack()
        await asyncio.to_thread(work.enter_context, self.alongside())
        await send({"type": "lifespan.startup.complete"})
        await receive()
        bus.receivers.remove(self.hub.nudge)
        for task in tasks:
            task.cancel()
        await asyncio.to_thread(work.close)
        await send({"type": "lifespan.shutdown.complete"})

    def _end_streams_on_signal(self) -> None:
        """The server waits for open responses before it stops, and a stream never ends by itself."""
        if threading.current_thread() is not threading.main_thread():
            return
        loop = asyncio.get_running_loop()
        servers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

        def stop(number: int, frame: Any) -> None:
            loop.call_soon_threadsafe(self.hub.close)
            if callable(handler := servers[signal.Signals(number)]):
                handler(number, frame)

        for number in servers:
            signal.signal(number, stop)
