"""What lets `gridstab serve` keep up with a crowd: more processes, turns, and a quiet main loop."""

import json
import os
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from itertools import count
from threading import Event
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest
from waitress.adjustments import Adjustments

from benchmarks.browser import serving
from benchmarks.services import eventually, free_port, running
from benchmarks.visitors import crowd, post
from callbacks.backend import cache, overflow
from callbacks.wiring import router
from callbacks.wiring.turns import Turns
from gridstab_core.cli.web_server import Channel
from tests.support.dashboard import replied, request_key


@pytest.fixture(scope="module")
def started():
    made = overflow.Overflow()
    made.start()
    assert made._pool.is_warm.wait(120)
    yield made
    made._pool.stop()


@pytest.fixture
def spare(started, monkeypatch):
    monkeypatch.setattr(router, "overflow", started)
    monkeypatch.setattr(started, "_crowded_until", 0.0)
    return started


def test_other_processes_work_only_once_started_and_only_while_there_is_a_crowd(spare, monkeypatch):
    unstarted = overflow.Overflow()
    unstarted.note_crowd()
    assert unstarted.attempt(os.getpid) is None
    assert spare.attempt(os.getpid) is None
    spare.note_crowd()
    assert spare.attempt(os.getpid) not in (None, os.getpid())
    assert spare.attempt(os.nice, 0) == os.nice(0)
    monkeypatch.setattr(overflow, "CROWDED_SECONDS", 0)
    spare.note_crowd()
    assert spare.attempt(os.getpid) is None


def test_the_caller_does_the_work_of_a_process_that_is_killed_or_busy(spare, monkeypatch, tmp_path):
    monkeypatch.setattr(overflow, "CROWDED_SECONDS", 600)
    spare.note_crowd()
    assert spare.attempt(signal.raise_signal, signal.SIGKILL) is None
    os.kill(eventually(lambda: spare.attempt(os.getpid)), signal.SIGKILL)  # While it is idle.
    assert eventually(lambda: spare.attempt(abs, -1)) == 1
    monkeypatch.setattr(overflow, "WAIT_SECONDS", 0.01)
    with ThreadPoolExecutor(overflow.MOST_TASKS) as others:
        os.mkfifo(pipe := tmp_path / "pipe")
        for _ in range(overflow.MOST_TASKS):
            others.submit(spare.attempt, os.open, pipe, os.O_RDONLY)  # It waits for a writer.
        eventually(lambda: not spare._free._value)
        assert spare.attempt(abs, -1) is None
        with pipe.open("w"):
            others.shutdown()
    assert spare.attempt(abs, -1) == 1


@pytest.mark.parametrize(
    ("updater", "query", "kind"),
    [
        ("allocation", {"network": "rts96", "epsilon": "0.12"}, "update"),
        ("adjustment", {"network": "ieee14", "shed": "0.34"}, "update"),
        ("setup", {"network": "nowhere"}, "update"),
        ("allocation", {"epsilon": "-1"}, "error"),
        ("setup", {"network": "regular:5000:3"}, "slow"),
    ],
)
def test_a_crowd_gets_the_replies_that_a_lone_visitor_gets(
    updater, query, kind, spare, monkeypatch
):
    alone = replied(updater, query)
    assert [*alone] == [kind]
    cache._memory.clear()
    here, promptly = [], router._promptly
    monkeypatch.setattr(router, "_promptly", lambda *args: here.append(1) or promptly(*args))
    with router._turns[f"/ {updater}"].take():  # Another visitor's.
        assert replied(updater, query) == alone
    is_refusal = kind == "error" or "alerts" in json.loads(alone.get("update", "{}"))
    assert len(here) == is_refusal


def test_a_served_class_gets_every_update_and_puts_the_other_processes_to_work(home):
    sheds = count(1)

    def move(_):
        key = json.dumps(request_key("adjustment", {"shed": f"0.3{next(sheds):06}"}))
        with closing(HTTPConnection(urlsplit(url).netloc)) as connection:
            return post(connection, "adjustment", {"key": key})

    def have_studies():
        """A process has two threads, and gains a third when it builds its first study."""
        assert not any("error" in reply for reply in pupils.map(move, range(30)))
        urgent = [one for one in server.children(recursive=True) if one.nice() == server.nice()]
        return sum(one.num_threads() > 2 for one in urgent) == overflow.PROCESSES

    with serving(home) as url, ThreadPoolExecutor(30) as pupils:
        server = max(psutil.Process().children(), key=psutil.Process.create_time)
        eventually(have_studies)
        assert max(crowd(url, 5, 1)) < float("inf")


def test_turns_come_one_after_another():
    turns, inside, most = Turns(60), [], []

    def take(_):
        with turns.take():
            inside.append(turns.is_taken)
            time.sleep(0.001)
            most.append(len(inside))
            return inside.pop()

    with ThreadPoolExecutor(8) as threads:
        assert all(threads.map(take, range(40)))
    assert (set(most), turns.is_taken) == ({1}, False)


def test_nobody_waits_behind_one_long_turn():
    turns, done = Turns(0.01), Event()

    def take():
        with turns.take():
            done.set()

    with turns.take(), ThreadPoolExecutor(1) as other:
        other.submit(take)
        assert done.wait(60)
        eventually(lambda: not turns.is_taken)


def test_the_main_loop_leaves_a_connection_to_the_thread_that_answers_on_it():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        channel = Channel(SimpleNamespace(active_channels={}), ours, None, Adjustments(), {})
        channel.requests, channel.total_outbufs_len = ["request"], 100
        assert not channel.writable()
        channel.requests = []
        assert channel.writable()


def test_a_response_past_the_watermark_arrives_whole():
    port = free_port()
    code = (
        "from gridstab_core.cli.web_server import listen; "
        "answer = lambda _, start: start('200 OK', []) and [bytes(30_000_000)] * 3; "
        f"listen(answer, '127.0.0.1', {port}, '', 100)[0]()"
    )
    with running(sys.executable, "-c", code):
        response = eventually(lambda: urlopen(f"http://127.0.0.1:{port}", timeout=60), OSError)
        assert len(response.read()) == 90_000_000
