"""The commands that need the dashboard's code: serving it, its worker, and its figures."""

import gc
import os
import re
import signal
import socket
import sys
import webbrowser
from ipaddress import ip_address
from pathlib import Path
from threading import Thread
from urllib.parse import urlencode

from gridstab_core.cli.analyses import opened
from gridstab_core.cli.bars import bar
from gridstab_core.cli.options import PARAMETERS, Options
from gridstab_core.export.files import write_bytes
from gridstab_core.io.loading import is_named, read_saved
from gridstab_core.model.errors import InputError
from gridstab_core.model.paths import dashboard_module

_BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def serve(options: Options) -> None:
    """Serve the dashboard until interrupted."""
    from gridstab_core.cli.web_server import listen

    host, port = (options.get(name, PARAMETERS[name].default) for name in ("host", "port"))
    prefix = _set_prefix(options.get("prefix"))
    name = options.get("network")
    saved = opened(options) if name else None
    app = dashboard_module("app")
    _limit_blas()
    if name:
        app.open_on(name if is_named(name) else saved)
    run, port = listen(app.server, host, port, prefix, app.server.config["MAX_CONTENT_LENGTH"])
    path = f"{prefix}/" if prefix else app.app.config.routes_pathname_prefix
    own, *others = (f"http://{address}:{port}{path}" for address in addresses_of(host))
    print(f"gridstab is at {own} (Ctrl+C stops it)", flush=True)
    if others:
        print(f"Others on the network can type {' or '.join(others)}", flush=True)
    if options.get("open"):
        webbrowser.open(own)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    app.jobs.warm_up()
    dashboard_module("callbacks.wiring.router").overflow.start()
    gc.freeze()  # A full collection through all the libraries would stall everyone for 0.1 s.
    run()


def serve_for_parent() -> None:
    """Serve for `explore`, which writes the paths of saved studies, until it closes its pipe."""

    def answer() -> None:
        for path in sys.stdin:
            try:
                saved = read_saved(Path(path.rstrip("\n")))
                query = dashboard_module("callbacks.shared.scenario").query_of(saved)
                print(f"?{urlencode(query, doseq=True, safe=':')}", flush=True)
            except Exception as error:  # Whatever it is, the parent must not wait for ever.
                print(" ".join(str(error).split()) or repr(error), flush=True)
        os.kill(os.getpid(), signal.SIGTERM)

    Thread(target=answer, daemon=True).start()
    serve({"port": int(sys.argv[1]), "prefix": sys.argv[2]})


def addresses_of(host: str) -> list[str]:
    """What to type on this machine to reach a host, then what to type on others."""
    import psutil

    if host != "0.0.0.0":
        return ["[::1]" if host == "::" else f"[{host}]" if ":" in host else host]
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        ip_address(address.address)
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if name in running and address.family == socket.AF_INET
    ]
    return ["127.0.0.1", *(str(ip) for ip in found if not ip.is_loopback and not ip.is_link_local)]


def _set_prefix(typed: str | None) -> str:
    """Hand --prefix to Dash, in place of its own variables, and give it as /lab/grids or ""."""
    if typed is None:
        return ""
    if not re.fullmatch(r"[\w./@%~+-]*", typed, re.ASCII) or re.search(r"//|(^|/)\.+(/|$)", typed):
        raise InputError(f"--prefix must be the path of a URL, such as /lab/grids, not {typed}.")
    prefix = f"/{typed.strip('/')}".rstrip("/")
    for name in ("DASH_URL_BASE_PATHNAME", "DASH_ROUTES_PATHNAME_PREFIX"):
        os.environ.pop(name, None)
    os.environ["DASH_REQUESTS_PATHNAME_PREFIX"] = f"{prefix}/"
    return prefix


def _limit_blas() -> None:
    """Visitors and jobs run side by side, so threads of linear algebra would only compete."""
    from threadpoolctl import threadpool_limits

    os.environ.update(dict.fromkeys(_BLAS_VARIABLES, "1"))  # For the processes that start later.
    threadpool_limits(1)


def worker(_options: Options) -> None:
    """Run long jobs for servers that share a Redis."""
    app = dashboard_module("app")
    _limit_blas()
    app.run_worker()


def figure(options: Options) -> None:
    """Write one of the paper's figures as a page that works offline, and its data."""
    number, folder = options["number"], Path(options.get("folder", PARAMETERS["folder"].default))
    with bar(f"Figure {number}", delay=0) as progress:
        files = dashboard_module("callbacks.lessons").figure_files(number, progress)
    for name, content in files.items():
        write_bytes(folder / name, content)
        print(folder / name)
