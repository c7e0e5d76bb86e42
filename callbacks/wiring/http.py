"""The server as HTTP sees it: its prefix, other routes than pages, and large messages."""

import gzip
import threading
from collections.abc import Callable

from dash import Dash
from flask import Response, g, request
from flask.typing import ResponseReturnValue

from callbacks.backend.cache import cached
from callbacks.backend.errors import UnavailableError
from gridstab_core.io.limits import MAX_BYTES

LARGE_BYTES = 2**20
"""A request of this size is held in memory several times over, so such requests take turns."""
LARGE_AT_ONCE = 2
LARGE_WAITING = 10
_MOST_VALUES = 100_000
_LIBRARIES = ("/_dash-component-suites/", "/assets/vendor/")

_large_admitted = threading.BoundedSemaphore(LARGE_AT_ONCE + LARGE_WAITING)
_large_running = threading.BoundedSemaphore(LARGE_AT_ONCE)


def set_up(app: Dash) -> None:
    """Add the health check, the prefix and the limits on requests."""
    server, prefix = app.server, prefix_of(app)
    # An upload grows by a third as base64. The browser checks its size first, and explains.
    server.config["MAX_CONTENT_LENGTH"] = MAX_BYTES * 3 // 2
    server.config["COMPRESS_LEVEL"] = 1  # A third of the default's time, for a tenth more bytes.
    for path in {"/healthz", f"{app.config.routes_pathname_prefix}healthz"}:
        server.add_url_rule(path, path, lambda: "ok")
    server.register_error_handler(UnavailableError, lambda error: _plain(str(error), 503))
    server.before_request(_admit_large)
    server.teardown_request(_release)
    server.after_request(_compress_library)
    app.index_string = app.index_string.replace('href="/', f'href="{prefix}/')

    def prefix_links(response: Response) -> Response:
        if prefix and response.is_json and not response.direct_passthrough:
            response.set_data(with_prefix(response.get_data(as_text=True), prefix))
        return response

    server.after_request(prefix_links)


def prefix_of(app: Dash) -> str:
    """The path under which browsers find the app, such as "/lab/grids", or ""."""
    return str(app.config.requests_pathname_prefix).rstrip("/")


def with_prefix(text: str, prefix: str) -> str:
    r"""Put the prefix before each `href` and `src` in some JSON that starts from the root.

    A user's text can't be taken for one, since its quotes are escaped. Plotly escapes slashes.

    >>> print(with_prefix(r'{"href":"\u002fgrid"}', "/lab"))
    {"href":"/lab\u002fgrid"}
    """
    for key in ('"href":"', '"src":"') if prefix else ():
        for slash in ("/", r"\u002f"):
            text = text.replace(key + slash, key + prefix + slash)
    return text


def add_route(app: Dash, path: str, view: Callable[[], ResponseReturnValue]) -> None:
    """Take POST requests at one of the app's paths, such as "/grid/read"."""
    rule = app.config.routes_pathname_prefix + path.removeprefix("/")
    app.server.add_url_rule(rule, path, view, methods=["POST"])


def _compress_library(response: Response) -> Response:
    """Compress the libraries' scripts once, and not for each new visitor."""
    is_library = any(folder in request.path for folder in _LIBRARIES)
    if is_library and response.status_code == 200 and request.accept_encodings["gzip"]:
        response.direct_passthrough = False
        response.set_data(_compressed(request.path, response))
        response.content_encoding = "gzip"
    return response


@cached(lambda path, _response: path)
def _compressed(_path: str, response: Response) -> bytes:
    return gzip.compress(response.get_data(), 6)


def _admit_large() -> Response | None:
    if (request.content_length or 0) < LARGE_BYTES:
        return None
    if not _large_admitted.acquire(blocking=False):
        raise UnavailableError("The server is busy with other large files. Try again in a moment.")
    _large_running.acquire()
    g.is_large = True
    # Ours are large only through a file's base64. Millions of values would hold the interpreter.
    if sum(map(request.get_data().count, b",[{")) > _MOST_VALUES:
        return _plain("The request holds too many values.", 400)
    return None


def _release(_error: BaseException | None) -> None:
    if g.pop("is_large", False):
        _large_running.release()
        _large_admitted.release()


def _plain(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")
