"""One connection's end of the stream."""

import asyncio
import json
from collections import deque
from collections.abc import Callable, Coroutine, Generator
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from edstatus.live.listeners import Listener

BACKLOG = 200

Message = dict[str, Any]
Sending = Coroutine[Any, Any, None]
Send = Callable[[Message], Sending]


def encode(event: str, data: object) -> bytes:
    return f"event: {event}\ndata: {json.dumps(data, cls=DjangoJSONEncoder)}\n\n".encode()


class Stream:
    """Writes at once, since waking a task for each of a thousand screens costs as much as the writing.

    Only a screen that has stopped reading gets a task and a backlog, so it holds up no other.
    """

    __slots__ = ("_backlog", "_catching_up", "_send", "ended", "listener")

    def __init__(self, listener: Listener, send: Send) -> None:
        self.listener, self._send, self.ended = listener, send, False
        self._backlog: deque[Message] | None = None

    def put(self, data: bytes) -> None:
        if self._backlog and len(self._backlog) >= BACKLOG:
            self.end()
        elif data and not self.ended:
            self._write({"type": "http.response.body", "body": data, "more_body": True})

    def end(self) -> None:
        if not self.ended:
            self.ended = True
            self._write({"type": "http.response.body"})

    def _write(self, message: Message) -> None:
        if self._backlog is not None:
            self._backlog.append(message)
            return
        sending = self._send(message)
        try:
            awaited = sending.send(None)
        except StopIteration:
            return
        self._backlog = deque()
        self._catching_up = asyncio.create_task(self._catch_up(sending, awaited))

    async def _catch_up(self, sending: Sending, awaited: object) -> None:
        await _Resumed(sending, awaited)
        while self._backlog:
            await self._send(self._backlog.popleft())
        self._backlog = None


class _Resumed:
    """What Python 3.12's eager tasks do: wait for what a coroutine stopped at, and go on with it."""

    def __init__(self, started: Any, awaited: object) -> None:
        self.started, self.awaited = started, awaited

    def __await__(self) -> Generator[object, None, None]:
        yield self.awaited
        yield from self.started.__await__()
