"""Waitress, set up for a class."""

import logging
import sys
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote
from wsgiref.types import WSGIApplication

from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server

from gridstab_core.model.errors import InputError

THREADS = 64
"""Most of them only wait, as for an upload's process."""
MOST_CONNECTIONS = 4000
IDLE_SECONDS = 10


class Channel(HTTPChannel):
    """A connection that the main loop leaves alone while a thread is answering on it.

    Otherwise the loop spins for as long as that thread is sending, and keeps the interpreter from
    it and from all others. Under load that takes a third of the server's time, or much more.
    """

    def writable(self) -> bool:
        """Whether there is something to send that no thread will. At the watermark one waits."""
        is_answering = self.requests and self.total_outbufs_len <= self.adj.outbuf_high_watermark
        return not is_answering and super().writable()


def listen(
    application: WSGIApplication, host: str, port: int, prefix: str, most_bytes: int
) -> tuple[Callable[[], None], int]:
    """Open a port, which is any free one for 0. Gives what serves on it, and its number."""
    sockets: dict[int, Any] = {}
    try:
        server = create_server(
            application,
            sockets,
            host=host,
            port=port,
            url_prefix=unquote(prefix),  # It is optional, so a proxy may take it off.
            threads=THREADS,
            connection_limit=_allow_connections(),
            asyncore_use_poll=True,  # select() ends at 1,024 files.
            channel_timeout=IDLE_SECONDS,
            cleanup_interval=1,
            max_request_body_size=most_bytes,
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(
            f"Can't listen on {host}, port {port}: {reason}. Choose another --port or --host."
        ) from None
    # A name such as localhost may stand for several addresses.
    listeners = [one for one in sockets.values() if isinstance(one, BaseWSGIServer)]
    for listener in listeners:
        listener.channel_class = Channel
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A short queue is no fault.
    return server.run, int(listeners[0].getsockname()[1])


def _allow_connections() -> int:
    """Raise the limit on open files, which is 256 on macOS, and say how many connections fit."""
    if sys.platform == "win32":
        return 500  # It has only select(), for 512 sockets.
    import resource

    files, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * MOST_CONNECTIONS  # The rest are for request bodies, the cache and the pools.
    if 0 <= files < wanted:
        files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
        return files // 2
    return MOST_CONNECTIONS
