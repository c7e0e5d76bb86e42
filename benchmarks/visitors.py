"""Visitors without a browser, who make the requests that the scripts make."""

import gzip
import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlsplit

MOVES_A_SECOND = 2
POLL_SECONDS = 0.2


def _call(connection: HTTPConnection, source: str, value: object, *outputs: str) -> Any:
    """Run the Dash callback that takes this store's data to these outputs."""
    targets = [dict(zip(("id", "property"), one.split("."), strict=True)) for one in outputs]
    body = {
        "output": f"..{'...'.join(outputs)}.." if len(outputs) > 1 else outputs[0],
        "outputs": targets if len(outputs) > 1 else targets[0],
        "inputs": [{"id": source, "property": "data", "value": value}],
        "changedPropIds": [f"{source}.data"],
    }
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    connection.request("POST", "/_dash-update-component", json.dumps(body).encode(), headers)
    response = connection.getresponse()
    content = response.read()
    if response.getheader("Content-Encoding") == "gzip":
        content = gzip.decompress(content)
    return json.loads(content)["response"][targets[-1]["id"]]["data"]


def post(connection: HTTPConnection, channel: str, message: dict[str, Any]) -> Any:
    """Send a message to an updater, or to the channel of jobs, and give the reply."""
    value = message | {"request_id": 1}
    return _call(connection, f"request-{channel}", value, f"response-{channel}.data")


def open_page(connection: HTTPConnection, query: dict[str, str], path: str = "/") -> Any:
    """What the scripts are told of a page: its settings, context and updaters."""
    address = {"path": path, "query": query, "visit": 1}
    return _call(
        connection, "address", address, "page.children", "actions.children", "page-load.data"
    )


def update(connection: HTTPConnection, page: Any, updater: Any, changes: dict[str, str]) -> str:
    """Ask an updater, by way of a job if it is slow. Gives its update as JSON, or "" for none."""
    query = page["query"] | changes
    fields = {
        "job": f"{page['path']} {updater['name']}",
        "path": page["path"],
        "query": {name: query[name] for name in updater["inputs"] if name in query},
        "args": page["context"],
    }
    reply = post(connection, updater["name"], message := {"key": json.dumps(fields)})
    while "slow" in reply or "ticket" in reply:
        time.sleep(POLL_SECONDS)
        reply = post(connection, "job", message | reply)
    return str(reply.get("update", ""))


def active_updaters(page: Any) -> list[Any]:
    """Those that run without being asked for."""
    return [
        updater
        for updater in page["updaters"]
        if not updater["manual"] and updater["enabled_by"] in ("", *page["query"])
    ]


def visit(url: str, page: Any, updaters: list[Any], seed: int, seconds: float) -> list[float]:
    """Move ε to a notch of its slider or, one time in five, c to a value that nobody has had.

    Returns:
        The seconds until each move had all its updates; infinity for one that lacks any.
    """
    chance, connection = random.Random(seed), HTTPConnection(urlsplit(url).netloc, timeout=30)
    start, waits = time.perf_counter() + chance.random() / MOVES_A_SECOND, []
    for move in range(int(seconds * MOVES_A_SECOND)):
        time.sleep(max(start + move / MOVES_A_SECOND - time.perf_counter(), 0))
        if (move + seed) % 5:
            name, value = "epsilon", f"{chance.randrange(201) / 100:g}"
        else:
            name, value = "shed", f"{chance.uniform(0.02, 0.9):.7f}"
        due = [updater for updater in updaters if name in updater["inputs"]]
        asked = time.perf_counter()
        try:
            answered = all(update(connection, page, updater, {name: value}) for updater in due)
        except (OSError, HTTPException, ValueError):
            answered = False
            connection.close()
        waits.append(time.perf_counter() - asked if answered else float("inf"))
    connection.close()
    return waits


def crowd(url: str, visitors: int, seconds: float) -> list[float]:
    """The waits of all moves of so many visitors at once, after one has opened the front page."""
    with closing(HTTPConnection(urlsplit(url).netloc)) as connection:
        page = open_page(connection, {})
        first = [json.loads(update(connection, page, one, {})) for one in active_updaters(page)]
    resting = {name for made in first for name in made.get("along", ())}
    updaters = [one for one in active_updaters(page) if one["name"] not in resting]
    with ThreadPoolExecutor(visitors) as threads:
        visits = threads.map(
            lambda seed: visit(url, page, updaters, seed, seconds), range(visitors)
        )
        return [wait for waits in visits for wait in waits]
