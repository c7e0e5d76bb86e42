"""`gridstab serve` under the loads and faults of a classroom, on loopback."""

import gzip
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import urlopen

import flask
import psutil
import pytest

import app
from benchmarks.browser import serving
from benchmarks.services import ROOT, eventually, is_gone, running
from benchmarks.visitors import post
from callbacks.backend import cache, jobs, uploads
from callbacks.backend.jobs import parse_upload
from callbacks.backend.pool import Pool
from callbacks.shared.scenario import query_of
from callbacks.wiring import http, router
from callbacks.wiring.pages import Page, Updater
from gridstab_core.cli import main
from gridstab_core.cli.dashboard import addresses_of
from gridstab_core.io.saved import Saved
from gridstab_core.model.errors import InputError
from layouts.grid.templates import template
from tests.support.dashboard import answered, opened, replied, request_key
from tests.support.samples import LINKS, read

# As on macOS, and with a user's own idea of BLAS's threads.
SERVE = (
    "import resource as r, sys, threadpoolctl, signal; from gridstab_core.cli import main; "
    "signal.signal(signal.SIGINT, signal.default_int_handler); "
    "r.setrlimit(r.RLIMIT_NOFILE, (256, r.getrlimit(r.RLIMIT_NOFILE)[1])); "
    "status = main(['serve', '--port', '0']); "
    "print({pool['num_threads'] for pool in threadpoolctl.threadpool_info()}); sys.exit(status)"
)


def test_a_class_uploads_together_past_idle_connections_and_ctrl_c_is_quiet():
    workbook = b64encode(template("grid.xlsx")).decode()

    def upload(number):
        body = {"files": {f"grid {number}.xlsx": workbook}, "chosen": {}}
        with closing(HTTPConnection(address.netloc, timeout=90)) as connection:
            connection.request(
                "POST", "/grid/read", json.dumps(body), {"Content-Type": "application/json"}
            )
            return json.load(connection.getresponse())["query"]["network"]

    with ExitStack() as stack:
        server = subprocess.Popen(
            [sys.executable, "-c", SERVE],
            cwd=ROOT,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "2"},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        stack.callback(server.kill)
        address = urlsplit(re.search(r"http\S+", server.stdout.readline())[0])
        for _ in range(600):
            stack.enter_context(socket.create_connection((address.hostname, address.port)))
        with ThreadPoolExecutor(30) as pupils:
            assert len(set(pupils.map(upload, range(30)))) == 30

        key = json.dumps(request_key("setup", {"network": "regular:10000:3"}))
        with closing(HTTPConnection(address.netloc)) as connection:
            assert "ticket" in post(connection, "job", {"key": key})
        children = psutil.Process(server.pid).children(recursive=True)
        os.killpg(server.pid, signal.SIGINT)  # A terminal sends it to all of them.
        assert server.communicate(timeout=60) == ("{1}\n", "")
        eventually(lambda: all(is_gone(child.pid) for child in children))


def test_ctrl_c_does_not_reach_processes_that_are_still_starting():
    code = (
        "import os, signal; from callbacks.backend.pool import Pool; "
        "mask = Pool(1, 60).schedule(signal.pthread_sigmask, signal.SIG_BLOCK, ()).result(); "
        "assert signal.SIGINT in mask - signal.pthread_sigmask(signal.SIG_BLOCK, ())"
    )
    with running(sys.executable, "-c", code) as process:
        assert process.wait() == 0


def test_an_upload_is_read_in_another_process_within_limits(monkeypatch):
    monkeypatch.setattr(jobs, "_upload_pool", pool := Pool(1, 60, jobs.UPLOAD_BYTES))
    with flask.Flask("test").test_request_context():
        assert parse_upload(os.getpid) != os.getpid()
        with pytest.raises(InputError, match="has no link"):
            parse_upload(read, "from,to\na,a")
        if sys.platform == "linux":  # Other systems don't enforce the limit.
            with pytest.raises(InputError, match=r"limit of 1 GB"):
                parse_upload(bytearray, 1300 * 10**6)
        pool._seconds = 0.1
        with pytest.raises(InputError, match=r"limit of \d+ seconds"):
            parse_upload(time.sleep, 60)
    pool.stop()


def test_a_request_of_millions_of_values_is_refused_unparsed_and_frees_its_turn():
    client = app.server.test_client()
    for _ in range(http.LARGE_AT_ONCE + http.LARGE_WAITING + 1):
        body = b"[" + b"[]," * 400_000
        refusal = client.post("/grid/read", data=body, content_type="application/json")
        assert (refusal.status_code, refusal.text) == (400, "The request holds too many values.")


@pytest.mark.parametrize("path", [p for p in router._pages if not p.startswith("/lessons")])
def test_a_passing_fault_never_changes_the_url(path, home):
    query = query_of(Saved(read(LINKS).network)) | {"k": "0.2"}
    cache._memory.clear()
    (home / "uploads").rename(home / "away")
    (home / "uploads").write_text("A file is in the way.")
    assert opened(query, path)["query"] == query
    (home / "uploads").unlink()
    (home / "away").rename(home / "uploads")
    assert opened(query, path)["title"] != "Failed"


def test_a_link_outlasts_redis_going_down(redis):
    query = query_of(Saved(read(LINKS).network))
    assert not opened(query)["alerts"]
    redis.kill()
    assert opened(query)["title"] == "Explore"  # From this process's memory.
    cache._memory.clear()
    assert opened(query)["query"] == query
    assert "can't reach its Redis" in replied("setup", query)["error"]
    refusal = app.server.test_client().post(
        "/grid/read", json={"files": {"a.csv": b64encode(LINKS.encode()).decode()}, "chosen": {}}
    )
    assert (refusal.status_code, "can't reach its Redis" in refusal.text) == (503, True)
    redis.start()
    assert "set_query" not in answered("setup", query)


def test_a_removed_upload_stops_opening_at_once_until_it_is_uploaded_again(home):
    saved = Saved(read(LINKS).network)
    query = query_of(saved)
    assert not opened(query)["alerts"]
    (uploads.uploads_folder() / query["network"].removeprefix("upload:")).unlink()
    assert "no such upload" in opened(query)["alerts"][0]
    assert "set_query" in answered("setup", query)
    assert query_of(saved) == query
    assert "set_query" not in answered("setup", query)


def test_a_class_finds_out_only_once_that_a_request_is_slow(monkeypatch):
    calls = []

    def endless(request):
        calls.append(request)
        while True:
            request.progress(0.5)

    monkeypatch.setattr(router, "PROMPT_SECONDS", 0.01)
    monkeypatch.setattr(router, "_SLOW_SECONDS", 600)
    monkeypatch.setitem(router._updaters, "/ setup", Updater(endless, ()))
    assert [replied("setup", {}) for _ in range(30)] == 30 * [{"slow": True}]
    assert len(calls) == 1


@pytest.mark.parametrize("folder", ["_dash-component-suites", "assets/vendor"])
def test_a_library_is_compressed_once_and_only_for_those_who_can_read_that(folder):
    client, zipped = app.server.test_client(), {"Accept-Encoding": "gzip"}
    path = re.search(rf'src="(/{folder}/[^"]+)"', client.get("/").text)[1]
    first, second = (client.get(path, headers=zipped).data for _ in range(2))
    assert gzip.decompress(first) == client.get(path).data
    assert [entry.value for entry in cache._memory.values()] == [second]


def test_two_updaters_of_a_page_may_not_share_a_name():
    with pytest.raises(ValueError, match="same name"):
        Page(print, [Updater(answered, ()), Updater(answered, ("k",))])


def test_every_address_is_printed_as_one_that_a_class_can_type(monkeypatch):
    cards = {"lo": "127.0.0.1", "wifi": "192.0.2.7", "unplugged": "192.0.2.8", "ad": "169.254.3.4"}
    found = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in cards.items()
    }
    states = {name: SimpleNamespace(isup=name != "unplugged") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    assert addresses_of("0.0.0.0") == ["127.0.0.1", "192.0.2.7"]
    assert addresses_of("::1") == ["[::1]"]


@pytest.mark.parametrize("prefix", ["http://host/lab", "/a b", '/a"', "/../a"])
def test_a_prefix_must_be_a_path(prefix, capsys):
    assert main(["serve", "--prefix", prefix]) == 2
    assert "such as /lab/grids" in capsys.readouterr().err


def test_dashs_own_prefix_holds_and_the_images_health_check_takes_no_proxy(home, monkeypatch):
    monkeypatch.setenv("DASH_URL_BASE_PATHNAME", "/lab/")
    with serving(home) as url:
        assert url.endswith("/lab")
        assert urlopen(f"{url}/healthz").read() == b"ok"
        assert urlopen(f"{url}/jobs/leave", b"ticket").status == 204
        assert b'"href":"/lab\\u002flessons"' in urlopen(f"{url}/_dash-layout").read()
        [check] = re.findall(r'CMD (\["python".*)', (ROOT / "Dockerfile").read_text())
        code = json.loads(check)[-1].replace("8050", str(urlsplit(url).port))
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            proxy = {"http_proxy": f"http://127.0.0.1:{closed.getsockname()[1]}", "no_proxy": ""}
            with running(sys.executable, "-c", code, **proxy) as process:
                assert process.wait() == 0
