"""Two floors for the stream. A GET joins, and a POST's body goes to all who have."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

_queues: list[asyncio.Queue[Message]] = []
_senders: list[Send] = []


async def queued(scope: Message, receive: Receive, send: Send) -> None:
    """The usual way: a queue for each screen, so that a slow one holds up no other."""
    if event := await _begin(scope, receive, send):
        for each in _queues:
            each.put_nowait(event)
    elif scope["path"].endswith("/stream/"):
        _queues.append(queue := asyncio.Queue[Message]())
        while True:
            await send(await queue.get())


async def direct(scope: Message, receive: Receive, send: Send) -> None:
    """The least that can be done: write to each in turn. One stalled screen would stop it."""
    if event := await _begin(scope, receive, send):
        for each in _senders:
            await each(event)
    elif scope["path"].endswith("/stream/"):
        _senders.append(send)
        await receive()


async def _begin(scope: Message, receive: Receive, send: Send) -> Message | None:
    """Answers, and gives what was posted."""
    body, more = (await receive())["body"], scope["path"].endswith("/stream/")
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-type", b"text/event-stream")]})
    await send({"type": "http.response.body", "body": b"event: beat\n\n", "more_body": more})
    return {"type": "http.response.body", "body": body, "more_body": True} if body else None
