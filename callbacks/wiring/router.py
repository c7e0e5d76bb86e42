"""The Dash callbacks that every page shares: opening it, its updaters and its jobs."""

import json
import mimetypes
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import flask
from dash import Dash, Input, Output, State, dcc, html
from plotly.io.json import to_json_plotly

from callbacks.backend import cache
from callbacks.backend.errors import explain
from callbacks.backend.jobs import Jobs, ticket_of
from callbacks.backend.overflow import Overflow
from callbacks.wiring import http
from callbacks.wiring.pages import (
    PROMPT_SECONDS,
    Page,
    PageLoad,
    Request,
    RunInBackground,
    Section,
    Update,
    Updater,
)
from callbacks.wiring.turns import Turns
from gridstab_core.model.errors import InputError
from gridstab_core.model.notices import warnings_in
from gridstab_core.numerics.arrays import Progress
from layouts.grid.messages import without_answers
from layouts.shell import dead_end

Message = dict[str, Any]

_SLOW_SECONDS = 10
"""How long a request that was slow goes straight to a job."""
_TURN_SECONDS = 0.2
"""How long an updater's requests wait for each other, while those of other updaters pass."""
# Modules run once the document is parsed, and Dash must not call them sooner.
_RENDERER = """addEventListener("DOMContentLoaded", () => {
    new DashRenderer({callback_resolved: gridstab.callbackResolved});
});"""
_pages: dict[str, Page] = {}
_updaters: dict[str, Updater] = {}
_turns: dict[str, Turns] = {}
overflow = Overflow()


def register(app: Dash, sections: Sequence[Section]) -> Jobs:
    """Wire the sections' pages to the scripts, and give the jobs of their updaters."""
    http.set_up(app)
    prefix = http.prefix_of(app)
    app.renderer = _RENDERER
    # Windows' registry may call scripts plain text, which browsers refuse to run as modules.
    for suffix in (".js", ".mjs"):
        mimetypes.add_type("text/javascript", suffix)
    for section in sections:
        _pages.update(section.pages)
        section.register(app)
    _updaters.update(
        {f"{path} {updater.name}": updater for path in _pages for updater in _pages[path].updaters}
    )
    _turns.update({name: Turns(_TURN_SECONDS) for name in _updaters})
    jobs = Jobs({name: partial(_job, updater.function) for name, updater in _updaters.items()})
    http.add_route(app, "/jobs/leave", partial(_leave, jobs))

    outputs = Output("page", "children"), Output("actions", "children"), Output("page-load", "data")
    app.callback(*outputs, Input("address", "data"), prevent_initial_call=True)(open_page)
    in_browser(app, "loadPage()", Input("address", "id"), at_start=True)
    in_browser(app, "pageLoaded(value)", Input("page-load", "data"))
    # Not one pattern-matching callback: the browser tells by the callback whose request failed.
    channels = dict.fromkeys(sorted(updater.name for updater in _updaters.values()), reply)
    for name, answer in (channels | {"job": partial(follow, jobs)}).items():
        stores = Output(f"response-{name}", "data"), Input(f"request-{name}", "data")
        app.callback(*stores, prevent_initial_call=True)(_channel(answer, prefix))
        in_browser(app, "responseArrived(value)", Input(f"response-{name}", "data"))
    return jobs


def in_browser(app: Dash, call: str, *sources: Input | State, at_start: bool = False) -> None:
    """Call a function of assets/main.mjs when an input changes; it may name `value` and `state`."""
    app.clientside_callback(  # type: ignore[no-untyped-call]
        f"(value, state) => {{ window.gridstab.{call}; }}",
        *sources,
        prevent_initial_call=not at_start,
    )


def open_page(address: Mapping[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """The content and the header's actions for an address, and what the browser has to know."""
    path = str(address["path"]).rstrip("/") or "/"
    page = _pages.get(path) or Page(_missing)
    if other := page.redirect(address["query"]):
        path, page = other, _pages[other]
    try:
        opened = page.open(Request(path, address["query"]))
    except Exception as error:
        page = Page(_missing)
        # The URL stays as it is, to be tried again.
        failure = dead_end("This page can't be opened", explain(error))
        opened = PageLoad("Failed", failure, address["query"])
    updaters = [
        {key: getattr(updater, key) for key in (*vars(updater), "name") if key != "function"}
        for updater in page.updaters
    ]
    known = {key: getattr(opened, key) for key in ("title", "query", "defaults", "alerts")}
    known |= {
        "path": path,
        "updaters": updaters,
        "context": opened.context,
        "visit": address["visit"],
    }
    stores = [
        dcc.Store(id=f"{direction}-{updater.name}")
        for updater in page.updaters
        for direction in ("request", "response")
    ]
    # A new key makes React build the page afresh, free of whatever updaters put in the last one.
    content = html.Div([opened.content, *stores], key=str(address["visit"]))
    return content, list(opened.actions), known


def _missing(_request: Request) -> PageLoad:
    return PageLoad("Not found", dead_end("There is no such page", "Check the link's spelling."))


def _channel(answer: Callable[[Message], Message], prefix: str) -> Callable[[Message], Message]:
    def callback(message: Message) -> Message:
        answered = answer(message)
        if "update" in answered:
            answered["update"] = http.with_prefix(answered["update"], prefix)
        return answered | {"request_id": message["request_id"]}

    return callback


def reply(message: Message) -> Message:
    """Answer an updater's request with its `update`, an `error`, or that it is `slow`.

    An update travels as JSON text, which is how it is cached.
    """
    try:
        key = message["key"]
        updater = _updaters[_job_name(key)]
        return {"update": _promptly(updater, key) if updater.manual else _kept(updater, key)}
    except RunInBackground:
        return {"slow": True}
    except _Correction as correction:
        return {"update": str(correction)}
    except Exception as error:
        return {"error": explain(error)}


def follow(jobs: Jobs, message: Message) -> Message:
    """Answer a slow request, or its `ticket`, with the share that is `done` or with the outcome."""
    try:
        ticket = message.get("ticket") or jobs.submit(_job_name(message["key"]), message["key"])
        status = jobs.status(ticket)
    except Exception as error:
        return {"error": explain(error)}
    if not status.is_final:
        return {"ticket": ticket, "done": status.done}
    return {"error": status.error} if status.error else {"update": status.answer}


def _leave(jobs: Jobs) -> tuple[str, int]:
    jobs.leave(flask.request.get_data(as_text=True))
    return "", 204


def _job_name(key: str) -> str:
    if (name := json.loads(key)["job"]) not in _updaters:
        raise InputError("The server has changed since this page was opened. Reload it.")
    return str(name)


class _Correction(Exception):  # noqa: N818  It is no error.
    """Carries an update past the cache: what is wrong with a URL now may be mended later."""


@cache.cached(lambda _updater, key: key)
def _kept(updater: Updater, key: str) -> str:
    if (from_a_job := cache.get(ticket_of(key))) is not None:
        return str(from_a_job)
    # Or each of a class would wait for all the others to find out that it is slow.
    if time.monotonic() < (cache.get(slow := cache.name_of("slow", key), shared=False) or 0):
        raise RunInBackground
    turns = _turns[_job_name(key)]
    if turns.is_taken:  # By another visitor, since a page sends an updater one request at a time.
        overflow.note_crowd()
    if (update := overflow.attempt(_if_prompt, updater, key)) is None:
        with turns.take():
            update = _if_prompt(updater, key)
    if not update:
        cache.put(slow, time.monotonic() + _SLOW_SECONDS, shared=False)
        raise RunInBackground
    return update


def _if_prompt(updater: Updater, key: str) -> str:
    """The update, or "" if it needs a job."""
    try:
        return _promptly(updater, key)
    except RunInBackground:
        return ""


def _promptly(updater: Updater, key: str) -> str:
    # Processor time, so that a machine that is busy with other things doesn't make jobs of all.
    deadline = time.process_time() + PROMPT_SECONDS

    def progress(_done: float) -> None:
        if time.process_time() > deadline:
            raise RunInBackground

    update = _run(updater.function, _request(key, progress))
    if update.get("alerts"):
        raise _Correction(_as_text(update))
    return _as_text(update)


def _job(function: Callable[[Request], Update], key: str, progress: Progress) -> str:
    return _as_text(_run(function, replace(_request(key, progress), in_background=True)))


def _run(function: Callable[[Request], Update], request: Request) -> Update:
    try:
        return function(request)
    finally:
        cache.remeasure()


def _as_text(update: Update) -> str:
    return str(to_json_plotly(_worded(update)))


def _worded(update: Update) -> Update:
    """Pick the warnings out of the notices, and drop the command's options from both."""
    if "notices" not in update:
        return update
    return update | {
        "notices": [*map(without_answers, update["notices"])],
        "warnings": [*map(without_answers, warnings_in(update["notices"]))],
    }


def _request(key: str, progress: Progress) -> Request:
    fields = json.loads(key)
    return Request(fields["path"], fields["query"], fields["args"], progress)
