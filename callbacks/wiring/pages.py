"""What a page is: a layout, and the updaters that keep it up to date."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

from dash import Dash
from dash.development.base_component import Component

from gridstab_core.numerics.arrays import Progress, no_progress
from layouts.links import Query

PROMPT_SECONDS = 0.6
"""Work that takes longer goes to a job, which shows progress and can be cancelled."""


class Update(TypedDict, total=False):
    """What to change on the page. The scripts have a function for each key.

    Attributes:
        props: New properties, by element id; `content` is a quicker `children`, for plain HTML.
        charts: A figure for each chart id. The traces that several updaters give one are joined.
        maps: What `layouts.maps` makes, for each map id.
        sliders: The `max` and `step` of some settings' sliders.
        table: What `layouts.full_table.filled` makes.
        notices: Texts that stand until the updater's next update.
        warnings: Those of the notices that could change results. The router picks them.
        alerts: Texts that stand until the visitor dismisses them or goes on.
        set_query: Settings to change in the URL and the controls.
        download: A file's `name`, and its `content` as base64.
        frames: Updates to apply one after another.
        undo: After `frames`: an update that clears them away, once a setting has changed.
        along: Other updaters' updates, by name, which were too quick to be worth a request. Until
            an update comes without them, those updaters rest. Their inputs must be among its own.
    """

    props: dict[str, Any]
    charts: dict[str, Any]
    maps: dict[str, Any]
    sliders: dict[str, dict[str, float]]
    table: dict[str, Any] | None
    notices: Sequence[str]
    warnings: Sequence[str]
    alerts: Sequence[str]
    set_query: Query
    download: dict[str, str]
    frames: list["Update"]
    undo: "Update"
    along: dict[str, "Update"]


class RunInBackground(Exception):  # noqa: N818  It is no error.
    """The work belongs in a job."""


@dataclass(frozen=True)
class Request:
    """What the browser asked for.

    Attributes:
        path: The page's path.
        query: The URL's settings; for an updater, only its `inputs`.
        args: The page's `context`, and for a manual updater what its button gave.
        progress: Takes the share that is done. Long work must call it often: once a request has
            run for `PROMPT_SECONDS` it raises `RunInBackground`, and the updater starts again as
            a job.
        in_background: Whether this is a job, and so may take its time.
    """

    path: str
    query: Query
    args: Mapping[str, Any] = field(default_factory=dict)
    progress: Progress = no_progress
    in_background: bool = False

    def defer_if(self, is_long: bool) -> None:
        """Leave for a job now, before a long step that can't report its progress."""
        if is_long and not self.in_background:
            raise RunInBackground


@dataclass(frozen=True)
class Updater:
    """A throttled callback for one part of a page, run again whenever one of its inputs changes.

    It has one request in flight at most, so a drag redraws as fast as updates come.

    Attributes:
        function: Depends on the `Request` alone, since updates are cached. It must be a module's
            own function, or a `partial` of one, since jobs pickle it.
        inputs: The names of the settings that it gets.
        progress_label: What its progress bar says, if its work goes to a job.
        blocking: Whether the page's other updaters wait for this one.
        enabled_by: A setting without which it has no inputs, and runs only to clear its part away.
        manual: Whether it waits for a button made by `layouts.controls.action`.
        min_interval: The seconds to wait between an update and the next request.
        prefetch: Whether it asks for a slider's next notch beforehand, to save the round trip.
    """

    function: Callable[[Request], Update]
    inputs: Sequence[str]
    progress_label: str = "Working"
    blocking: bool = False
    enabled_by: str = ""
    manual: bool = False
    min_interval: float = 0.0
    prefetch: bool = False

    @property
    def name(self) -> str:
        """Its function's name, by which the browser and `data-updater` attributes know it."""
        return getattr(self.function, "func", self.function).__name__


@dataclass(frozen=True)
class PageLoad:
    """A page as it opens.

    Attributes:
        title: For the browser's tab.
        content: Its components.
        query: Its settings, cleaned, which replace those in the URL.
        defaults: What its controls show for a setting that the URL lacks.
        alerts: What was wrong with the URL.
        actions: What the header shows beside "Copy link".
        context: What its updaters get as `args`, fixed until the page is opened again.
    """

    title: str
    content: Component
    query: Query = field(default_factory=dict)
    defaults: Query = field(default_factory=dict)
    alerts: Sequence[str] = ()
    actions: Sequence[Component] = ()
    context: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    """How a page opens.

    Attributes:
        open: Lays it out.
        updaters: The most urgent first.
        redirect: Gives the path of another page, for those settings that belong there.
    """

    open: Callable[[Request], PageLoad]
    updaters: Sequence[Updater] = ()
    redirect: Callable[[Query], str | None] = lambda _query: None

    def __post_init__(self) -> None:
        if len({updater.name for updater in self.updaters}) < len(self.updaters):
            raise ValueError("Two of a page's updaters have the same name. Rename a function.")


@dataclass(frozen=True)
class Section:
    """Pages by path, and callbacks of their own."""

    pages: Mapping[str, Page]
    register: Callable[[Dash], None] = lambda _app: None
