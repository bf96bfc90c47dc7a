"""The Celery app. No task has a countdown, since a restart would lose it: due times live in the database."""

from celery import Celery
from django.conf import settings

from notifications.nudging import ORDINARY, URGENT

THREADS = {URGENT: 4, ORDINARY: 4}
TIMED_WORK = [*settings.SWEEPS, "notifications.tasks.deliver"]

app = Celery("edstatus")
app.set_default()
app.conf.update(
    task_default_queue=ORDINARY,
    task_ignore_result=True,
    task_publish_retry_policy={"max_retries": 1},
    result_expires=60,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    beat_scheduler="edstatus.health.beat:Scheduler",
    beat_schedule={
        # A sweep that waited out its turn is dropped, so a stalled worker does not wake to a backlog.
        task: {"task": task, "schedule": seconds, "options": {"expires": seconds}}
        for task, seconds in settings.SCHEDULE.items()
        # Without Redis, the workers share a process with the watchdog, which does this work anyway.
        if settings.REDIS_URL or task not in TIMED_WORK
    },
)
for _queue in THREADS:
    _pulse = {"task": "edstatus.health.tasks.pulse", "schedule": 10, "args": [_queue]}
    app.conf.beat_schedule[f"pulse-{_queue}"] = _pulse | {"options": {"queue": _queue, "expires": 10}}
if settings.REDIS_URL:
    _redis = {
        "global_keyprefix": settings.REDIS_PREFIX,
        "socket_connect_timeout": 2,
        "socket_keepalive": True,
        # A connection can go silent and stay open, as when a firewall forgets it. These have it replaced: the first
        # for a command that gets no answer, and the second for a worker that is waiting for tasks.
        "socket_timeout": 3,
        "health_check_interval": 5,
    }
    app.conf.update(
        broker_url=settings.REDIS_URL,
        broker_transport_options={**_redis, "max_retries": 0},  # for publishing; a worker reconnects for ever
        result_backend=settings.REDIS_URL,
        result_backend_transport_options={**_redis, "retry_policy": {"max_retries": 1}},
        redis_socket_connect_timeout=2,
        redis_socket_timeout=2,
    )
else:
    app.conf.update(
        broker_url="memory://localhost/",
        broker_transport="edstatus.running.memory_broker:Transport",
        result_backend="cache+memory://",
        # With a prefetch limit, this transport acknowledges late and then idles for two seconds.
        worker_prefetch_multiplier=0,
    )
if settings.DATABASES["default"].get("CONN_MAX_AGE", 0) is None:
    # Celery would open SQLite afresh for each task, which costs more than most tasks do.
    app.conf.update(CELERY_DB_REUSE_MAX=1000)
app.autodiscover_tasks()
