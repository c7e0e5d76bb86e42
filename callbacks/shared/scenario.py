"""A scenario: the settings in a URL, and the results that follow from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from callbacks.backend.errors import UnavailableError
from callbacks.shared import compute, inputs
from callbacks.wiring.pages import Request
from gridstab_core.fluctuations.study import Study
from gridstab_core.io.saved import Saved
from gridstab_core.model.consistency import remove_links, resolve
from gridstab_core.model.errors import InputError
from gridstab_core.model.parameters import Stage
from gridstab_core.model.settings import (
    ADJUSTMENT,
    ALLOCATION,
    DEFAULT,
    SCALE,
    SETTINGS,
    STUDY,
    Settings,
    names_in,
    values_in,
)
from gridstab_core.plots.geometry import MapGeometry
from gridstab_core.schemes.adjustment import Adjustment, apply_shedding
from gridstab_core.schemes.allocation import Allocation, allocate
from layouts.display import PARAMETERS, DisplaySettings
from layouts.links import Query, as_text, read, unknown_parameters, written
from layouts.scenario import PAPER

SPELLED_OUT = ("network", "seed", "k", "allocation", "epsilon", "adjustment", "shed")
"""A URL holds these even at their defaults, so that a reader sees what to change."""

_front: dict[str, str | list[str]] = {name: as_text(value) for name, value in PAPER.items()}


@dataclass(frozen=True)
class Scenario:
    """What a request asks about. Each result is made when it is first wanted."""

    request: Request
    settings: Settings
    display: DisplaySettings

    @classmethod
    def of(cls, request: Request) -> Self:
        """Read an updater's request."""
        return cls(request, read(Settings, request.query), read(DisplaySettings, request.query))

    @classmethod
    def parse_lenient(cls, request: Request) -> tuple[Self, list[str]]:
        """Read a URL. A value that is bad, or clashes, takes its default and gets a message."""
        query = request.query or _front
        problems = unknown_parameters(query, PARAMETERS)
        settings, display = read(Settings, query, problems), read(DisplaySettings, query, problems)
        return cls(request, _agreeing(settings, problems), display), problems

    @property
    def query(self) -> dict[str, str | list[str]]:
        """The settings as the URL should hold them."""
        return written(self.settings, SPELLED_OUT) | written(self.display)

    @cached_property
    def study_key(self) -> Settings:
        """What tells its study from others."""
        return compute.study_key_of(self.settings)

    @cached_property
    def study(self) -> Study:
        """The flows and σ, with the scenario's settings as the defaults of its plans."""
        own = values_in(self.settings, SCALE | ALLOCATION | ADJUSTMENT)
        return compute.study_of(self.study_key, self.request).with_settings(**own)

    @property
    def is_large(self) -> bool:
        """Whether one solve, or one pass over every link in Python, is too long for a request."""
        return compute.is_large(self.study)

    def key(self, stages: Stage, *but: str) -> tuple[object, ...]:
        """A cache key for whatever depends on the study, and on these stages' settings."""
        return self.study_key, *values_in(self.settings, stages, *but).items()

    @property
    def geometry(self) -> MapGeometry:
        """The map."""
        return compute.geometry_of(self.study_key, self.request)

    def allocation(self, scheme: str | None = None, epsilon: float | None = None) -> Allocation:
        """The chosen allocation, or another scheme's, with the same budget unless one is given."""
        own = self.settings
        scheme, epsilon = scheme or own.allocation, own.epsilon if epsilon is None else epsilon
        if (scheme, epsilon) not in self._allocations:
            is_own = epsilon == own.epsilon
            study = self.study if is_own else self.study.with_settings(epsilon=epsilon)
            made = allocate(study, scheme, progress=self.request.progress)
            self._allocations[scheme, epsilon] = made
        return self._allocations[scheme, epsilon]

    @cached_property
    def _allocations(self) -> dict[tuple[str, float], Allocation]:
        return {}

    def adjustment(self, **changes: Any) -> Adjustment:
        """The chosen adjustment, or one with some settings changed."""
        settings = replace(self.study.settings, **changes)
        shedding = compute.shedding_of(self.study, self.study_key, settings, self.request)
        return apply_shedding(self.study, settings, shedding).assessed(self.request.progress)


def _check(settings: Settings) -> Settings:
    """Refuse what the core would, at next to no cost, and spell the links out as it does."""
    network, settings = remove_links(inputs.network_of(settings), settings)
    inputs.errors_of(settings)
    resolve(network, settings)
    return settings


def _agreeing(settings: Settings, problems: list[str]) -> Settings:
    """Take the settings one by one, in the order of their use, and leave out those that clash."""
    try:
        return _check(settings)
    except InputError:
        kept = replace(settings, **values_in(DEFAULT, STUDY))
    for name in names_in(STUDY):
        wanted = getattr(settings, name)
        for value in wanted if name == "without" else [wanted]:
            try:
                more: Any = (*kept.without, value) if name == "without" else value
                kept = _check(replace(kept, **{name: more}))
            except InputError as error:
                problems.append(f"{error} For now, {name} is {_fallback(name)}.")
    return kept


def _fallback(name: str) -> str:
    return (
        "ignored" if SETTINGS[name].default in (None, ()) else f"{as_text(SETTINGS[name].default)}"
    )


def query_of(saved: Saved) -> Query:
    """Store a network or a saved study, and give the settings that open it as it was saved."""
    name = inputs.keep(saved)
    values = {key: as_text(value) for key, value in saved.settings.items() if key in PARAMETERS}
    values |= {"network": name, "errors": name if saved.errors else ""}
    return {key: value for key, value in values.items() if value and value != _default(key)}


def _default(name: str) -> str | list[str]:
    return as_text(PARAMETERS[name].default)


def open_on(network: str | Saved) -> None:
    """Make a bare address open this network, in place of the paper's Fig. 8."""
    _front.clear()
    try:
        _front.update({"network": network} if isinstance(network, str) else query_of(network))
    except UnavailableError as error:
        raise InputError(str(error)) from None
