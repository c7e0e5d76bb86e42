"""The network's Green's function, as an operator on one sparse factorisation."""

import threading
import weakref
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from gridstab_core.types import Floats, Indices, Progress, quiet

BLOCK = 1 << 20
"""How many numbers a block of dense work holds: 8 MB."""


class SingularError(ArithmeticError):
    """The reactances cancel, so the flows are not determined."""


def components(size: int, source: Indices, target: Indices) -> Indices:
    """Label each node with its connected component, numbered from 0 in the order of the nodes."""
    graph = coo_array((np.ones(len(source)), (source, target)), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def membership(group: Indices) -> csr_array:
    """The matrix that sums the nodes' values by group."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))))


def leaders(group: Indices, merit: Floats) -> Indices:
    """Find the node of most merit in each group; of equals, the first."""
    order = np.lexsort((-merit, group))
    return order[np.flatnonzero(np.diff(group[order], prepend=-1))]


def blocks(count: int, width: int, progress: Progress = quiet) -> Iterator[slice]:
    """Cut `count` rows of `width` numbers into blocks that fit in memory, and report progress."""
    rows = max(1, BLOCK // max(width, 1))
    for start in range(0, count, rows):
        yield slice(start, min(start + rows, count))
        progress(min(start + rows, count) / count)


def factorise(matrix: csc_array, pivoting: float = 1e-3) -> SuperLU:
    """Factorise a matrix with a Laplacian's pattern; by LU, since it may be indefinite."""
    try:
        return splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=pivoting,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise SingularError from error


class _Keeper(threading.local):
    """Holds the factors that this thread made, so that no other thread is the last to drop them.

    SciPy frees factors only on the thread that made them (its issue 15921), and in a server any
    thread may evict a cached Green's function.
    """

    def __init__(self) -> None:
        self._held: list[tuple[weakref.ref[object], SuperLU]] = []

    def factorise(self, matrix: csc_array, owner: object) -> SuperLU:
        """Free the factors whose owners have gone, and make this owner's."""
        self._held = [(user, factors) for user, factors in self._held if user() is not None]
        factors = factorise(matrix)
        self._held.append((weakref.ref(owner), factors))
        return factors


_keeper = _Keeper()


class Green:
    """Turns injections into flows: diag(b) C G, island by island.

    One node of each island is grounded, and every other node has one unknown. As a rule that is
    its potential μ. Nodes joined by links of zero reactance share their leader's potential, and
    their own unknowns drive the flow among them as over equal lines: the limit x → 0, exactly.

    Attributes:
        island: Each node's island, numbered from 0.
        islands: How many there are.
        cluster: The node whose potential each node shares; as a rule, itself.
        live: The nodes that are not grounded, one for each unknown.
        incidence: C, links × nodes.
        flow_map: The flows that the unknowns drive, links × unknowns.
        factors: The factorisation of conservation at the live nodes.
    """

    def __init__(self, size: int, source: Indices, target: Indices, reactance: Floats) -> None:
        self.source, self.target, self.reactance = source, target, reactance
        self.incidence = _differences(size, source, target)
        self.island = components(size, source, target)
        self.islands = int(self.island.max()) + 1
        # A well-connected ground keeps the potentials small, and so their differences accurate.
        degree = np.bincount(np.concatenate([source, target]), minlength=size).astype(float)
        self.live = np.delete(np.arange(size), leaders(self.island, degree))
        short = reactance == 0
        group = components(size, source[short], target[short])
        self.cluster = leaders(group, degree)[group]
        self.susceptance = np.divide(1, reactance, out=np.zeros(len(source)), where=~short)
        across = _differences(size, self.cluster[source], self.cluster[target])
        flow_map = diags_array(self.susceptance) @ across
        if short.any():
            follows = diags_array((self.cluster != np.arange(size)).astype(float))
            flow_map = flow_map + diags_array(short.astype(float)) @ self.incidence @ follows
        self.flow_map = csr_array(flow_map)[:, self.live]
        conservation = csc_array(self.incidence[:, self.live].T @ self.flow_map)
        self.factors = _keeper.factorise(conservation, owner=self)

    @cached_property
    def _members(self) -> csr_array:
        return membership(self.island)

    def island_sums(self, values: Floats) -> Floats:
        """Give each node the sum over its island, column by column."""
        sums: Floats = (self._members @ values)[self.island]
        return sums

    def balanced(self, injection: Floats, share: Floats) -> Floats:
        """Let the nodes absorb each island's imbalance in their shares w: (I − w1ᵀ)Λ."""
        return injection - (share * self.island_sums(injection).T).T

    def flows(self, injection: Floats) -> Floats:
        """The flows of one injection, or of one a column. The grounds take any imbalance."""
        return self.flow_map @ self.factors.solve(injection[self.live])

    def conserving(self, flow: Floats, injection: Floats) -> Floats:
        """Add to some flows whatever makes them conserve an injection, to the last digits."""
        for _ in range(2):
            flow = flow + self.flows(injection - self.incidence.T @ flow)
        return flow

    def response(self, links: slice | Indices, share: Floats) -> Floats:
        """Rows of the response R = diag(b) C G (I − w1ᵀ), transposed: nodes × links."""
        drive = self.flow_map[links].toarray().T
        grounded = np.zeros((len(self.island), drive.shape[1]))
        # Older stubs lack SuperLU's argument for the transposed system.
        grounded[self.live] = self.factors.solve(drive, "T")  # type: ignore[call-overload, unused-ignore]
        return grounded - self.island_sums(share[:, None] * grounded)


def _differences(size: int, source: Indices, target: Indices) -> csr_array:
    """The matrix that gives each link its from node's value less its to node's."""
    count = len(source)
    entries = (np.repeat(np.arange(count), 2), np.column_stack([source, target]).ravel())
    return csr_array((np.tile([1.0, -1.0], count), entries), shape=(count, size))
