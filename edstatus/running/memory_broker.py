"""Celery's broker when there is no Redis: Kombu's own in-memory one, with workers that wait instead of polling."""

from typing import Any

from kombu.transport import memory

# As long as a worker waits on any broker, before it looks whether it should stop.
WAIT_SECONDS = 2


class Channel(memory.Channel):
    def _get(self, queue: str, timeout: float | None = None) -> Any:
        """Waiting on one queue holds up no other, since each worker takes from only one."""
        return self._queue_for(queue).get(timeout=WAIT_SECONDS)


class Transport(memory.Transport):
    Channel = Channel
    polling_interval = None
