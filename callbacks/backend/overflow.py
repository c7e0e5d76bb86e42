"""The processes that take over quick work while a crowd is asking.

One interpreter uses one core, and while it computes it can't send what is cached. A lone visitor
is better off without them, since each has to make its own studies.
"""

import sys
import time
from collections.abc import Callable
from threading import Semaphore
from typing import TypeVar

from callbacks.backend.pool import Pool

T = TypeVar("T")

PROCESSES = 2
MOST_TASKS = 8
"""Running or queued. With no queue, a process would idle while its answer travels."""
CROWDED_SECONDS = 10
"""How long a crowd is taken to stay."""
WAIT_SECONDS = 0.5
"""After this wait for a place among those, the caller does its own work."""
_STUCK_SECONDS = 10
"""A pool that breaks never ends the tasks in its queue, so the caller keeps the time too."""


class Overflow:
    """Does nothing until it is started. Where there are several servers, those share the load."""

    def __init__(self) -> None:
        self._pool = Pool(PROCESSES, _STUCK_SECONDS, niceness=0)
        self._free, self._crowded_until = Semaphore(MOST_TASKS), 0.0

    def start(self) -> None:
        """Start the processes, in the background, with all the pages' code."""
        self._pool.warm_up([name for name in [*sys.modules] if name.startswith("callbacks.")])

    def note_crowd(self) -> None:
        """Say that visitors have begun to wait for each other."""
        self._crowded_until = time.monotonic() + CROWDED_SECONDS

    def attempt(self, function: Callable[..., T], *args: object) -> T | None:
        """Call a function in another process. None means that the caller has to."""
        is_wanted = self._pool.is_warm.is_set() and time.monotonic() < self._crowded_until
        if not (is_wanted and self._free.acquire(timeout=WAIT_SECONDS)):
            return None
        try:
            return self._pool.schedule(function, *args).result(_STUCK_SECONDS)
        except Exception:  # If the fault is the function's, the caller will meet it and explain it.
            return None
        finally:
            self._free.release()
