"""The floor for the stream: a GET joins, and a POST's body goes to all who have."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

Message = dict[str, Any]

_screens: set[asyncio.Queue[bytes]] = set()


async def application(
    scope: Message, receive: Callable[[], Awaitable[Message]], send: Callable[[Message], Awaitable[None]]
) -> None:
    body = (await receive())["body"]
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-type", b"text/event-stream")]})
    if not scope["path"].endswith("/stream/"):
        for screen in _screens:
            screen.put_nowait(body)
        await send({"type": "http.response.body"})
        return
    _screens.add(queue := asyncio.Queue[bytes]())
    queue.put_nowait(b"event: beat\n\n")
    while True:
        await send({"type": "http.response.body", "body": await queue.get(), "more_body": True})
