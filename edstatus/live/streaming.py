"""Wraps Django. A view authenticates and returns; the stream then runs here, with no thread or connection."""

import asyncio
import signal
import threading
from collections.abc import Awaitable, Callable
from contextlib import AbstractContextManager, ExitStack
from typing import Any

from django.conf import settings

from edstatus.live import bus
from edstatus.live.hub import Hub, Stream

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

# The view puts its `Listener` in the ASGI scope under this key.
LISTENER = "edstatus.listener"


class Streaming:
    hub: Hub

    def __init__(
        self, django: Callable[..., Awaitable[None]], alongside: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self.django = django
        self.alongside = alongside

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
            return

        async def hold_open(message: Message) -> None:
            if LISTENER not in scope:
                await send(message)
            elif message["type"] == "http.response.start":
                headers = [header for header in message["headers"] if header[0] != b"content-length"]
                await send(message | {"headers": headers})

        await self.django(scope, receive, hold_open)
        if LISTENER in scope:
            await self._stream(self.hub.join(scope[LISTENER]), receive, send)

    async def _stream(self, stream: Stream, receive: Receive, send: Send) -> None:
        async def end_on_disconnect() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            stream.end()

        watcher = asyncio.create_task(end_on_disconnect())
        try:
            while data := await stream.queue.get():
                await send({"type": "http.response.body", "body": data, "more_body": True})
            await send({"type": "http.response.body"})
        finally:
            watcher.cancel()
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
