"""Counts that the web processes add up through Redis. While Redis does not answer, each goes by its own."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import cache
from typing import Any
from uuid import uuid4

from django.conf import settings
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

logger = logging.getLogger(__name__)

REST_SECONDS = 5

_failed_at = float("-inf")


@cache
def _client(url: str) -> Redis:
    # Every request waits on this, so it gives up quickly. The one retry is for a connection that has been dropped.
    return Redis.from_url(url, socket_timeout=0.25, socket_connect_timeout=0.25, retry=Retry(NoBackoff(), 1))


def _ask(question: Callable[[Any], int]) -> int:
    """Zero with no Redis. After a failure, the next requests are not made to wait for the same silence."""
    global _failed_at
    if not settings.REDIS_URL or time.monotonic() - _failed_at < REST_SECONDS:
        return 0
    try:
        return question(_client(settings.REDIS_URL))
    except RedisError as error:
        _failed_at = time.monotonic()
        logger.warning("Redis did not answer (%s), so this process keeps its limits alone", type(error).__name__)
        return 0


def requests_in(minute: int, who: str) -> int:
    """Counts one more, and gives how many all the processes have had."""

    def add(redis: Any) -> int:
        key = f"{settings.REDIS_PREFIX}requests:{minute}"
        if (count := int(redis.hincrby(key, who))) == 1:
            redis.expire(key, 120)
        return count

    return _ask(add)


class OpenStreams:
    """How many each account has. A process posts its own figures, and they lapse soon after it dies."""

    RENEW_SECONDS, LAPSE_SECONDS = 5, 15

    def __init__(self) -> None:
        self._process, self._turns = uuid4().hex, ThreadPoolExecutor(1, thread_name_prefix="stream-counts")
        self._here: Counter[int] = Counter()

    @asynccontextmanager
    async def counted(self, account: int) -> AsyncIterator[int]:
        """Gives how many the account has, with this one."""
        try:
            yield await asyncio.shield(asyncio.wrap_future(self._turns.submit(self._open, account)))
        finally:
            self._turns.submit(self._close, account)

    def renew(self) -> None:
        """This also puts right a Redis that has restarted, or has missed some."""
        if self._here:
            self._turns.submit(_ask, lambda redis: len(self._post(redis, *self._here)))

    def _open(self, account: int) -> int:
        """Each process posts before it reads, so none misses another's."""
        self._here[account] += 1
        return self._here[account] + _ask(lambda redis: self._elsewhere(redis, account))

    def _close(self, account: int) -> None:
        self._here[account] -= 1
        _ask(lambda redis: len(self._post(redis, account)))

    def _post(self, redis: Any, *accounts: int) -> list[str]:
        """Gives the other processes' keys."""
        everyone, now = f"{settings.REDIS_PREFIX}streams", time.time()
        mine, steps = f"{everyone}:{self._process}", redis.pipeline(transaction=False)
        steps.hset(mine, mapping={each: self._here[each] for each in accounts}).expire(mine, self.LAPSE_SECONDS)
        steps.zadd(everyone, {mine: now}).zremrangebyscore(everyone, 0, now - 3600).zrange(everyone, 0, -1)
        return [key for each in steps.execute()[-1] if (key := each.decode()) != mine]

    def _elsewhere(self, redis: Any, account: int) -> int:
        steps = redis.pipeline(transaction=False)
        for key in self._post(redis, account):
            steps.hget(key, account)
        return sum(int(each or 0) for each in steps.execute())


streams = OpenStreams()
