"""Work that is too long for a request: jobs, and the reading of uploads.

A visitor submits a request and gets a ticket, with which any server answers "waiting", "40 %" or
the result. Equal requests have one ticket and one job, which stops when the last visitor leaves.
"""

import secrets
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext, suppress
from typing import NamedTuple, TypeVar

from flask import has_request_context
from flask_caching.backends import RedisCache, SimpleCache
from flask_caching.backends.base import BaseCache
from pebble import ProcessExpired

from callbacks.backend import cache, engine
from callbacks.backend.config import check_redis_setting, redis_client, redis_lock, redis_url
from callbacks.backend.engine import WAITING, Engine, Job, Status
from callbacks.backend.errors import UnavailableError
from callbacks.backend.pool import Pool, PoolEngine
from gridstab_core.model.errors import InputError

T = TypeVar("T")

PATIENCE_SECONDS = 1.0
"""A job that has waited so long is also tried in the express pool, in case it is short."""
EXPRESS_PROCESSES = 2
EXPRESS_SECONDS = 15
UPLOAD_PROCESSES = 2
UPLOAD_SECONDS = 120
UPLOAD_BYTES = 10**9
UPLOADS_WAITING = 40

_upload_pool = Pool(UPLOAD_PROCESSES, UPLOAD_SECONDS, UPLOAD_BYTES)
_uploads_admitted = threading.BoundedSemaphore(UPLOADS_WAITING)


class _Record(NamedTuple):
    id: str
    name: str
    request: str
    since: float
    visitors: int = 0
    error: str | None = None


def ticket_of(request: str) -> str:
    """The ticket of a request, which is also the name of its answer in the cache."""
    return cache.name_of("job", request)


class Jobs:
    """A server's jobs. Each method may raise `UnavailableError`."""

    def __init__(self, jobs: Mapping[str, Job]) -> None:
        """Offer these jobs by name, each of which depends on its request alone."""
        self._engine: Engine
        if redis_url():
            check_redis_setting()
            from callbacks.backend.cluster import CeleryEngine

            self._engine = CeleryEngine(jobs)
        else:
            self._engine = PoolEngine(jobs, engine.PROCESSES, engine.MOST_SECONDS)
        self._express = PoolEngine(jobs, EXPRESS_PROCESSES, EXPRESS_SECONDS)
        self._local_records, self._lock = SimpleCache(), threading.Lock()

    def submit(self, name: str, request: str) -> str:
        """Start a job or join an equal one, and give its ticket."""
        ticket = ticket_of(request)
        if cache.get(ticket) is None:
            with self._records(to_change=True) as records:
                record = records.get(ticket)
                if record is None or record.error:
                    record = _Record(secrets.token_hex(16), name, request, time.time())
                    self._engine.submit(record.id, name, request)
                joined = record._replace(visitors=record.visitors + 1)
                records.set(ticket, joined, engine.RECORD_SECONDS)
        return ticket

    def status(self, ticket: str) -> Status:
        """Where a job stands."""
        with self._records() as records:
            record: _Record | None = records.get(ticket)
        if record is None or record.error:
            status = Status(error=record.error if record else engine.INTERRUPTED)
        elif (status := self._follow(record)).is_final:
            self._finish(ticket, record, status)
        # Last, since another visitor may just have taken the answer from the engine.
        answer = status.answer or cache.get(ticket)
        return status if answer is None else Status(answer=answer)

    def leave(self, ticket: str) -> None:
        """Say that a visitor has stopped waiting."""
        with self._records(to_change=True) as records:
            record = records.get(ticket)
            if record and record.visitors > 1:
                left = record._replace(visitors=record.visitors - 1)
                records.set(ticket, left, engine.RECORD_SECONDS)
            elif record:
                records.delete(ticket)
                self._cancel(record)

    def warm_up(self) -> None:
        """Start the processes now, in the background, so that the first job needn't wait."""
        if isinstance(self._engine, PoolEngine):
            self._engine.warm_up()

    def work(self) -> None:
        """Do the jobs of every server that shares this Redis, until stopped."""
        if not hasattr(self._engine, "work"):
            raise InputError(
                "A worker takes its jobs from Redis. Set GRIDSTAB_REDIS_URL, for example to "
                "redis://localhost:6379/0. Without it, `gridstab serve` needs no worker."
            )
        self._engine.work()

    def _follow(self, record: _Record) -> Status:
        status = self._engine.status(record.id)
        if status == WAITING and time.time() > record.since + PATIENCE_SECONDS:
            with suppress(UnavailableError):
                self._express.submit(record.id, record.name, record.request)
        if status.is_final or record.id not in self._express:
            return status
        express = self._express.status(record.id)
        if express.error in (engine.TOO_LONG, engine.INTERRUPTED):
            return status
        return express if express.is_final or status == WAITING else status

    def _finish(self, ticket: str, record: _Record, status: Status) -> None:
        if status.answer is not None:
            cache.put(ticket, status.answer, shared=True)
        with self._records(to_change=True) as records:
            if (current := records.get(ticket)) and current.id == record.id and not current.error:
                # The others who wait get the same message, and the next to ask starts afresh.
                ended = record._replace(request="", error=status.error or engine.INTERRUPTED)
                records.set(ticket, ended, 60)
                self._cancel(record)

    def _cancel(self, record: _Record) -> None:
        self._express.cancel(record.id)
        self._engine.cancel(record.id)

    @contextmanager
    def _records(self, to_change: bool = False) -> Iterator[BaseCache]:
        if not redis_url():
            with self._lock:
                yield self._local_records
            return
        with redis_client() as redis, redis_lock(redis, "jobs") if to_change else nullcontext():
            yield RedisCache(redis, key_prefix="gridstab:job:")


def parse_upload(function: Callable[..., T], *args: object) -> T:
    """Call a module's own function on a visitor's file, where it can't stall the server.

    Raises:
        InputError: The function's own, or if it takes too much time or memory.
        UnavailableError: If too many uploads are waiting.
    """
    if not has_request_context():  # A job has limits of its own, and the command needs none.
        return function(*args)
    if not _uploads_admitted.acquire(blocking=False):
        raise UnavailableError("The server is busy with other uploads. Try again in a moment.")
    try:
        return _upload_pool.schedule(function, *args).result()
    except (MemoryError, ProcessExpired, TimeoutError) as error:
        limit = (
            f"{UPLOAD_SECONDS} seconds"
            if isinstance(error, TimeoutError)
            else f"{UPLOAD_BYTES / 1e9:g} GB of memory"
        )
        raise InputError(
            f"Reading this takes more than the server's limit of {limit}. Leave out what the "
            "network doesn't need, or open the file with: gridstab serve FILE"
        ) from None
    except BrokenExecutor:
        raise UnavailableError(engine.INTERRUPTED) from None
    finally:
        _uploads_admitted.release()
