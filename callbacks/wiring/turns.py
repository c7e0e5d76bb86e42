"""Let threads compute one after another.

Side by side they fight over the interpreter at every numpy call, which makes a class's waits ten
times as long.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock


class Turns:
    """A queue in which nobody waits more than some seconds for the one in front."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._queue, self._latest = seconds, Lock(), Lock()

    @property
    def is_taken(self) -> bool:
        """Whether a turn would have to be waited for."""
        return self._latest.locked()

    @contextmanager
    def take(self) -> Iterator[None]:
        """Wait for a turn. One that lasts too long goes on beside the next ones."""
        mine = Lock()
        with mine:
            with self._queue:
                self._latest.acquire(timeout=self._seconds)
                self._latest = mine
            yield
