"""Pools of processes, from Pebble, which can stop a task at any moment and survives its death."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, MutableMapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import count
from typing import Any, TypeVar

import psutil
from cachetools import TTLCache
from pebble import ProcessPool

from callbacks.backend import engine
from callbacks.backend.engine import Job, Status, execute
from callbacks.backend.errors import UnavailableError

T = TypeVar("T")

_SLOTS = 1024
# Forking a threaded server would copy its held locks. A fork server has no threads and starts a
# process in no time, but only Linux's libraries are safe with one.
_context: Any = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
_shares: Any = None
"""In a pool's process: the shared array in which jobs say how far they are."""


class Pool:
    """Processes that start when first needed, with a limit on each task's time and memory.

    By default they are nicer than the server, so that the sliders come first.
    """

    def __init__(
        self, processes: int, seconds: float, most_bytes: int | None = None, niceness: int = 5
    ) -> None:
        self._processes, self._seconds, self._most_bytes = processes, seconds, most_bytes
        self._niceness = niceness
        self._preload: Sequence[str] = ()
        self.is_warm = threading.Event()
        self._pool: ProcessPool | None = None
        self._lock = threading.RLock()
        self.shares: Any = None

    def warm_up(self, preload: Sequence[str] = ()) -> None:
        """Start the processes now, in the background. Each imports these modules as it starts."""

        def start() -> None:
            self.schedule(int).add_done_callback(lambda _: self.is_warm.set())

        self._preload = preload
        threading.Thread(target=start).start()

    def schedule(self, function: Callable[..., T], *args: object) -> Future[T]:
        """Queue a call. Its future can be cancelled even while it runs."""
        with self._lock:
            if self._pool and not self._pool.active:  # As when an idle process was killed.
                self.stop()
            if self._pool:
                return self._pool.schedule(function, args, timeout=self._seconds)
            core = [name for name in list(sys.modules) if name.startswith("gridstab_core.")]
            _context.set_forkserver_preload(["dash", *set(core) - {"gridstab_core.__main__"}])
            self.shares = _context.RawArray("d", _SLOTS)
            setup = self.shares, self._most_bytes, self._niceness, self._preload
            self._pool = ProcessPool(self._processes, 0, _set_up, setup, _context)
            with _without_interrupts():
                return self._pool.schedule(function, args, timeout=self._seconds)

    def stop(self) -> None:
        """End the processes."""
        with self._lock:
            if self._pool:
                self._pool.stop()  # type: ignore[no-untyped-call]
                self._pool.join()
            self._pool = None


class PoolEngine(Pool):
    """Runs jobs on this machine."""

    def __init__(self, jobs: Mapping[str, Job], processes: int, seconds: float) -> None:
        super().__init__(processes, seconds)
        self._jobs, self._numbers = jobs, count()
        self._tasks: MutableMapping[str, tuple[Future[Status], int]] = TTLCache(
            _SLOTS, engine.RECORD_SECONDS
        )

    def __contains__(self, id: str) -> bool:
        with self._lock:
            return id in self._tasks

    def submit(self, id: str, name: str, request: str) -> None:
        """Queue a job, unless it is here already."""
        with self._lock:
            if id in self._tasks:
                return
            live = sum(not future.done() for future, _ in self._tasks.values())
            if live >= self._processes + engine.MOST_WAITING:
                raise UnavailableError(engine.BUSY)
            slot = next(self._numbers) % _SLOTS
            self._tasks[id] = self.schedule(_run, self._jobs[name], request, slot), slot

    def status(self, id: str) -> Status:
        """Where a job stands."""
        with self._lock:
            if id not in self._tasks:
                return Status(error=engine.INTERRUPTED)
            future, slot = self._tasks[id]
            if not future.done():
                return Status(self.shares[slot]) if future.running() else engine.WAITING
        if isinstance(error := future.exception(), TimeoutError):
            return Status(error=engine.TOO_LONG)
        return Status(error=engine.INTERRUPTED) if error else future.result()

    def stop(self) -> None:
        """End the processes, and forget the jobs that they will never finish."""
        with self._lock:
            super().stop()
            for id in [id for id, (future, _) in self._tasks.items() if not future.done()]:
                del self._tasks[id]

    def cancel(self, id: str) -> None:
        """Stop a job and forget it."""
        with self._lock:
            if task := self._tasks.pop(id, None):
                task[0].cancel()


@contextmanager
def _without_interrupts() -> Iterator[None]:
    """Keep Ctrl+C from the threads and processes that start here, even while they import."""
    if sys.platform == "win32":
        yield
        return
    _context.Lock()  # The first lock starts a tracker process, which undoes the mask below.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _set_up(shares: Any, most_bytes: int | None, niceness: int, preload: Sequence[str]) -> None:
    global _shares
    _shares = shares
    threading.Thread(target=_end_with_server, daemon=True).start()
    if sys.platform != "win32":
        os.nice(niceness)
    for module in preload:
        import_module(module)
    gc.freeze()  # Or each full collection would go through all the libraries, and copy their pages.
    if most_bytes and sys.platform == "linux":
        import resource

        # On top of what is reserved already, which BLAS makes much on a machine of many cores.
        most_bytes += psutil.Process().memory_info().data
        with suppress(ValueError):  # The system's own limit is lower.
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _run(job: Job, request: str, slot: int) -> Status:
    def progress(done: float) -> None:
        _shares[slot] = done

    progress(0)
    return execute(job, request, progress)
