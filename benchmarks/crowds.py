"""A class at once, on `gridstab serve` and on gunicorn with Redis. Each run has empty caches."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks import services
from benchmarks.browser import serving
from benchmarks.visitors import crowd

CLASS = 100
RUNS = 5
SECONDS = 30
GOAL = 5
"""The 95th percentile of a crowd's waits, as a multiple of a lone visitor's."""
CROWDS = (25, 50, 75, 100, 150, 200, 300, 400)

Server = Callable[[], AbstractContextManager[str]]


@contextmanager
def one_program() -> Iterator[str]:
    """A new `gridstab serve`."""
    with TemporaryDirectory() as home, serving(Path(home)) as url:
        yield url


@contextmanager
def cluster(processes: int) -> Iterator[str]:
    """A new Redis and worker, and gunicorn."""
    with (
        TemporaryDirectory() as folder,
        services.Redis(Path(folder)) as redis,
        services.worker(redis.url),
        services.gunicorn(redis.url, workers=processes) as url,
    ):
        yield url


def _has_started() -> bool:
    """Whether the servers' child processes have imported what they need, and all are idle."""

    def busy_seconds() -> float:
        return sum(sum(one.cpu_times()[:2]) for one in psutil.Process().children(recursive=True))

    before = busy_seconds()
    time.sleep(0.5)
    return busy_seconds() - before < 0.05


def _stolen_seconds() -> float:
    """The processor time that a virtual machine's host has given to others, where Linux tells."""
    return float(getattr(psutil.cpu_times(), "steal", 0))


def slow_wait(server: Server, visitors: int) -> tuple[float, int, float]:
    """The waits' 95th percentile in milliseconds, the moves that failed, and the seconds stolen."""
    with server() as url:
        services.eventually(_has_started)
        before = _stolen_seconds()
        waits = crowd(url, visitors, SECONDS)
        stolen = _stolen_seconds() - before
    wait = 1000 * float(np.percentile(waits, 95, method="higher"))
    return wait, int(np.isinf(waits).sum()), stolen


def measure() -> list[str]:
    """The class several times, then ever larger crowds until a server misses the goal twice."""
    lone, _, stolen = min(slow_wait(one_program, 1) for _ in range(2))
    lines = [
        "| server | visitors | 95th percentile | times a lone visitor's | failed | stolen |",
        "| --- " * 6 + "|",
        f"| serve, the better of two runs | 1 | {lone:.0f} ms | | | {stolen:.1f} s |",
    ]

    def run(label: str, server: Server, visitors: int) -> bool:
        wait, failed, stolen = slow_wait(server, visitors)
        cells = f"{wait:.0f} ms | {wait / lone:.1f} | {failed} | {stolen:.1f} s"
        lines.append(f"| {label} | {visitors} | {cells} |")
        return wait <= GOAL * lone and not failed

    for number in range(RUNS):
        run(f"serve, run {number + 1}", one_program, CLASS)
    servers: dict[str, Server] = {"serve": one_program}
    servers |= {f"gunicorn × {n}": partial(cluster, n) for n in (1, os.cpu_count() or 1)}
    for label, server in servers.items():
        misses = 0
        for visitors in CROWDS:
            misses = 0 if run(label, server, visitors) else misses + 1
            if misses == 2:
                break
    return lines
