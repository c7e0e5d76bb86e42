"""The one expensive step: from a network and its settings to flows and σ."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt
from os import PathLike
from typing import Self

import numpy as np

from gridstab_core.errors import counted, expect
from gridstab_core.flows.cost import general_flows
from gridstab_core.flows.dispatch import Dispatch, dispatch_notices, drawn, settled
from gridstab_core.flows.green import Green
from gridstab_core.flows.lines import green_of, mean_flows
from gridstab_core.flows.sources import Independent, Measured, Sources
from gridstab_core.laws import Law, law_of
from gridstab_core.loading import load_errors
from gridstab_core.measured import ErrorTable
from gridstab_core.network import Network, node_sums
from gridstab_core.resolving import resolve, take_out, unused
from gridstab_core.settings import DEFAULT, SETTINGS, Settings
from gridstab_core.types import Flags, Floats, Indices, Progress, quiet

ROUNDING = 1e-11
"""A flow or σ below this share of the size of its causes is rounding, and counts as zero."""


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A network's mean flows and their fluctuations. Get one from `study`.

    Attributes:
        network: The network as studied, less any links taken out.
        injection: Each node's resource, Λ⁰.
        flow: Each link's mean flow y⁰, positive from its from node to its to node.
        sigma: Each link's σ; under Lévy, its scale c_e.
        fluctuation: Each node's (Σσ² over its links)^½.
        notices: Whatever was assumed, dropped or scaled.

    >>> import gridstab_core as gs
    >>> calm = gs.study(gs.load("ieee14"), k=0.1)
    >>> print(calm.sigma[0].round(2), calm.with_k(0.2).sigma[0].round(2))
    7.37 14.74
    """

    network: Network
    intact: Network
    errors: ErrorTable | None
    settings: Settings
    green: Green
    dispatch: Dispatch
    share: Floats
    flow: Floats
    law: Law
    sources: Sources
    spread: Floats
    notices: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Study of {self.network.name}>"

    def with_k(self, k: float) -> Self:
        """The same study at another k, at no cost: σ is proportional to k."""
        settings = replace(self.settings, k=k)
        stale, fresh = (unused(self.network, each) for each in (self.settings, settings))
        notices = [notice for notice in self.notices if notice not in stale]
        return replace(self, settings=settings, notices=(*notices, *fresh))

    @property
    def injection(self) -> Floats:
        """Each node's resource, Λ⁰."""
        return self.dispatch.injection

    @property
    def follows_k(self) -> bool:
        """Whether k sets the fluctuations, rather than one scale or measured errors."""
        return self.settings.scale is None and self.errors is None

    @property
    def strength(self) -> float:
        """What `sources` and `spread`, which are kept at k = 1, are to be multiplied by."""
        return self.settings.k if self.follows_k else 1.0

    @cached_property
    def sigma(self) -> Floats:
        """Each link's σ."""
        return self.spread * (self.strength if self.stirs(self.strength) else 0.0)

    def stirs(self, strength: Floats | float) -> Flags:
        """Whether fluctuations of this strength are more than nothing beside the flows.

        Those that are not count as 0, or squares of L/σ would overflow.
        """
        return np.asarray(strength * self.sources.size > 1e-20 * self.rounding)

    @cached_property
    def gaussian_spread(self) -> Floats:
        """What `spread` would be, up to a factor, if the same sources were Gaussian."""
        if self.law.alpha == 2:
            return self.spread
        gaussian = Independent(node_scales(self.dispatch, self.settings), law_of(2))
        return gaussian.spread(self.green, self.share).clip(ROUNDING * self.spread)

    @cached_property
    def fluctuation(self) -> Floats:
        """Each node's fluctuation."""
        return np.sqrt(node_sums(self.network, self.sigma**2))

    @cached_property
    def rounding(self) -> float:
        """How large a flow may be and still count as zero."""
        return ROUNDING * float(np.linalg.norm(self.injection))

    @cached_property
    def direction(self) -> Floats:
        """The sign of each mean flow; +1 where there is none."""
        return np.where(self.flow < 0, -1.0, 1.0)

    @cached_property
    def limit(self) -> Floats:
        """What each link can carry as it stands: its flow, or its rating, which may be infinite."""
        return self.network.rating if self.settings.limits == "ratings" else np.abs(self.flow)

    @property
    def unit(self) -> str:
        """The unit of power, with a space before it; the paper's random draw has none."""
        return _unit(self.settings)

    def respond(self, deviation: Floats) -> Floats:
        """The change of the flows, R·δΛ, for one deviation of the resources or one a column."""
        return self.green.flows(self.green.balanced(deviation, self.share))

    def draw(self, random: np.random.Generator, samples: int) -> Floats:
        """Samples of the nodes' fluctuations, nodes × samples."""
        return self.strength * self.sources.draw(random, samples)


def without_rounding(values: Floats, rounding: float) -> Floats:
    """Set to zero what is only rounding."""
    return np.where(np.abs(values) > rounding, values, 0.0)


def coarse(values: Floats) -> Floats:
    """Keep nine digits of each value, so that those that differ only by rounding sort as equal."""
    mantissa, exponent = np.frexp(values)
    kept: Floats = np.ldexp(mantissa.round(9), exponent)
    return kept


def _unit(settings: Settings) -> str:
    return " MW" if settings.injections == "file" else ""


def study(
    network: Network,
    *,
    k: float = DEFAULT.k,
    lines: str | None = None,
    injections: str | None = None,
    seed: int = DEFAULT.seed,
    balance: str | None = None,
    mismatch: str = DEFAULT.mismatch,
    limits: str = DEFAULT.limits,
    alpha: float = DEFAULT.alpha,
    scale: float | None = None,
    cost: float = DEFAULT.cost,
    errors: str | PathLike[str] | None = None,
    holdout: float = DEFAULT.holdout,
    without: Sequence[str] = (),
    progress: Progress = quiet,
) -> Study:
    """Solve a network's mean flows, and find how far each link's flow fluctuates.

    The keywords are the command's options of the same names. `errors` is the path of a table,
    and `progress` is called with the share done. The Green's function is cached, so a second
    study of one network does not factorise it again.

    >>> import networkx as nx, gridstab_core as gs
    >>> triangle = nx.cycle_graph(3)
    >>> nx.set_node_attributes(triangle, {0: 90, 1: 0, 2: -90}, "injection")
    >>> solved = gs.study(gs.from_networkx(triangle), k=0.1)
    >>> solved.network.links, solved.flow.round(6).tolist(), solved.sigma.round(6).tolist()
    (('0-1', '0-2', '1-2'), [30.0, 60.0, 30.0], [3.0, 6.0, 3.0])
    """
    expect(network, Network, "study needs a Network, from load or from_networkx")
    table = None if errors is None else load_errors(errors, network)
    settings = Settings(
        network=network.name,
        without=SETTINGS["without"].read(without),
        lines=lines,
        injections=injections,
        seed=seed,
        mismatch=mismatch,
        cost=cost,
        balance=balance,
        k=k,
        alpha=alpha,
        scale=scale,
        errors=table.name if table else None,
        holdout=holdout,
        limits=limits,
    )
    return build_study(network, settings, table, progress)


def build_study(
    intact: Network,
    settings: Settings,
    errors: ErrorTable | None = None,
    progress: Progress = quiet,
    spread: Floats | None = None,
) -> Study:
    """Make a study from a table of settings, reusing its `spread` if that is known already."""
    network, settings = take_out(intact, settings)
    settings, ignored = resolve(network, settings)
    notices = [*network.notices, *(errors.notices if errors else ())]
    green = green_of(network, settings.lines == "physical")
    if green.islands > 1:
        notices.append(
            f"The network has {counted(green.islands, 'island')}, each solved by itself."
        )
    dispatch = dispatch_of(network, settings, green.island)
    if network.power and settings.injections == "file":
        notices += dispatch_notices(network, network.power, dispatch, _unit(settings))
    if settings.cost == 2:
        flow = mean_flows(network, green, dispatch.injection, shifts_of(network, settings))
    else:
        flow, green = general_flows(green, dispatch.injection, settings.cost)
    flow = without_rounding(flow, ROUNDING * float(np.linalg.norm(dispatch.injection)))
    share, law = dispatch.shares(str(settings.balance)), law_of(settings.alpha)
    sources: Sources = (
        Measured.fit(network, dispatch.served, errors, settings.holdout)
        if errors
        else Independent(node_scales(dispatch, settings), law)
    )
    if spread is None:
        spread = without_rounding(sources.spread(green, share, progress), ROUNDING * sources.size)
    return Study(
        network=network,
        intact=intact,
        errors=errors,
        settings=settings,
        green=green,
        dispatch=dispatch,
        share=share,
        flow=flow,
        law=law,
        sources=sources,
        spread=spread,
        notices=(*notices, *ignored),
    )


def dispatch_of(network: Network, settings: Settings, island: Indices) -> Dispatch:
    """The supply and demand that the settings ask for, on the given islands."""
    if network.power and settings.injections == "file":
        return settled(network, network.power, island, settings.mismatch)
    return drawn(network, island, settings.seed)


def shifts_of(network: Network, settings: Settings) -> Floats:
    """The phase shifts in force: none on unit lines."""
    return network.shift if settings.lines == "physical" else np.zeros(len(network.shift))


def node_scales(dispatch: Dispatch, settings: Settings) -> Floats:
    """Each node's s_l at k = 1, or under Lévy its c_l; at α = 2 the two are related by s = √2·c."""
    gaussian = settings.alpha == 2
    if settings.scale is None:
        return np.abs(dispatch.injection) / (1.0 if gaussian else sqrt(2))
    return np.where(dispatch.served, settings.scale * (sqrt(2) if gaussian else 1.0), 0.0)
