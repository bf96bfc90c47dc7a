"""Carries nudges to every web process: directly to this one, and through Redis to the others."""

import asyncio
import json
import logging
import threading
import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any
from uuid import uuid4

import redis
import redis.asyncio
from django.conf import settings
from django.db import transaction
from redis.backoff import NoBackoff
from redis.retry import Retry

logger = logging.getLogger(__name__)

Receiver = Callable[[str, list[str]], None]

ACCESS = "access"
# A nudge on this topic lists cues in place of audiences. It is for regions alone, unless one is NEWS or SMALL_NEWS.
CUES, NEWS, SMALL_NEWS = "cues", "news", "small news"
# Every region watches this topic.
EVERYTHING = "everything"
REST_SECONDS = 2
# While Redis is down, every region is drawn again this often.
DEAF_SECONDS = 10

receivers: list[Receiver] = []
_process = uuid4().hex
_failed_at = float("-inf")


class _Unsent(threading.local):
    """Those of a transaction that was rolled back go with the next, and do no harm."""

    def __init__(self) -> None:
        self.cues: set[str] = set()


_unsent = _Unsent()


def announce(topic: str, *audiences: str) -> None:
    """On commit, have the stream read its sources, and redraw the regions that watch `topic`."""
    cue({NEWS, *cues_in(topic, audiences)})


def mention() -> None:
    """On commit, have the stream read only its unhurried sources. For what changes all the time, such as a position."""
    cue({SMALL_NEWS})


def cue(cues: Iterable[str]) -> None:
    """On commit. A transaction gives one nudge, since a hub starts on the first and would read again for the rest."""
    _unsent.cues.update(cues)
    transaction.on_commit(_send, robust=True)


def heard(topic: str, audience: str) -> str:
    """The cue for `announce(topic, audience)`. The topic alone is the cue for it whatever the audience."""
    return f"{topic} {audience}"


def cues_in(topic: str, audiences: Iterable[str]) -> set[str]:
    """Of one nudge."""
    return set(audiences) if topic == CUES else {topic, *(heard(topic, each) for each in audiences)}


def _send() -> None:
    cues, _unsent.cues = _unsent.cues, set()
    if cues:
        publish(CUES, sorted(cues))


def _channel() -> str:
    return f"{settings.REDIS_PREFIX}live"


@cache
def _client() -> redis.Redis:
    # A nurse's save waits on this, so it gives up quickly.
    return redis.Redis.from_url(
        settings.REDIS_URL, socket_timeout=0.25, socket_connect_timeout=0.25, retry=Retry(NoBackoff(), 1)
    )


def publish(topic: str, audiences: list[str]) -> None:
    global _failed_at
    for receive in receivers:
        receive(topic, audiences)
    if settings.REDIS_URL and time.monotonic() - _failed_at > REST_SECONDS:
        try:
            if _failed_at > float("-inf"):  # some have been lost
                _client().publish(_channel(), json.dumps([_process, EVERYTHING, []]))
                _failed_at = float("-inf")
            _client().publish(_channel(), json.dumps([_process, topic, audiences]))
        except redis.RedisError as error:
            _failed_at = time.monotonic()
            logger.warning("Redis did not take a live event: %s", type(error).__name__)


async def listen(receive: Receiver) -> None:
    """Pass on other processes' nudges, until cancelled."""
    redrawn_at = float("-inf")
    while True:
        client = redis.asyncio.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=3)
        try:
            async with client, client.pubsub() as subscription:
                await subscription.subscribe(_channel())
                receive(EVERYTHING, [])  # any may have been missed
                while True:
                    message = await _next_message(subscription)
                    if message["type"] == "message":
                        process, topic, audiences = json.loads(message["data"])
                        if process != _process:
                            receive(topic, audiences)
        except (redis.RedisError, OSError) as error:
            logger.warning("No live events from Redis: %s", type(error).__name__)
            if time.monotonic() - redrawn_at > DEAF_SECONDS:
                redrawn_at = time.monotonic()
                receive(EVERYTHING, [])
            await asyncio.sleep(REST_SECONDS)


async def _next_message(subscription: redis.asyncio.client.PubSub) -> dict[str, Any]:
    """A connection can go silent and stay open, so a quiet one has to answer a ping."""
    if (message := await subscription.get_message(timeout=5)) is None:
        await subscription.ping()
        if (message := await subscription.get_message(timeout=5)) is None:
            raise redis.TimeoutError
    return dict(message)
