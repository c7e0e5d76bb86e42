"""What a reader hands to the builder: a file's tables, in the same units but not yet checked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from gridstab_core.types import Flags, Floats

Place = Callable[[int], str]
"""Says where a row stands in the user's file, such as "Line 12, branch row 3"."""


@dataclass(frozen=True, kw_only=True)
class Nodes:
    """The buses. `positions` is N×2 with NaN for a gap, in degrees if `geographic`."""

    ids: Sequence[str]
    place: Place
    names: Sequence[str] | None = None
    active: Flags | None = None
    reference: Flags | None = None
    positions: Floats | None = None
    geographic: bool = False


@dataclass(frozen=True, kw_only=True)
class Links:
    """Lines and transformers: reactance per unit, shift in degrees and rating in MW."""

    source: Sequence[str]
    target: Sequence[str]
    place: Place
    names: Sequence[str] | None = None
    active: Flags | None = None
    reactance: Floats | None = None
    tap: Floats | None = None
    shift: Floats | None = None
    rating: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Units:
    """Generators or loads, in MW. `most` is a generator's Pmax."""

    node: Sequence[str]
    power: Floats
    place: Place
    active: Flags | None = None
    most: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Transfers:
    """DC lines, in MW."""

    source: Sequence[str]
    target: Sequence[str]
    sent: Floats
    received: Floats
    place: Place
    active: Flags | None = None


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A whole file. Without generators, loads and transfers it says nothing about power.

    Attributes:
        base: The power in MVA on which reactances are per unit.
        infeeds: Nodes at which a larger grid supplies whatever is lacking, with the voltage angle
            in degrees that it holds there.
    """

    name: str
    nodes: Nodes
    links: Sequence[Links]
    generators: Sequence[Units] = ()
    loads: Sequence[Units] = ()
    transfers: Sequence[Transfers] = ()
    base: float = 100.0
    infeeds: Mapping[str, float] = field(default_factory=dict)
    notices: Sequence[str] = ()
