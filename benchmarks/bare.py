"""The floor for the stream. A GET joins, and a POST's body goes to all who have.

Each screen has a queue, as is usual, so that a slow one holds up no other.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

Message = dict[str, Any]

_queues: list[asyncio.Queue[Message]] = []


async def application(
    scope: Message, receive: Callable[[], Awaitable[Message]], send: Callable[[Message], Awaitable[None]]
) -> None:
    body, joining = (await receive())["body"], scope["path"].endswith("/stream/")
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-type", b"text/event-stream")]})
    await send({"type": "http.response.body", "body": b"event: beat\n\n", "more_body": joining})
    if joining:
        _queues.append(queue := asyncio.Queue[Message]())
        while True:
            await send(await queue.get())
    elif body:
        event = {"type": "http.response.body", "body": body, "more_body": True}
        for each in _queues:
            each.put_nowait(event)
