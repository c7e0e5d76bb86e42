"""The network's Green's function, as an operator on one sparse factorisation."""

from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array

from gridstab_core.numerics.arrays import FloatArray, IndexArray, argmax_by_group
from gridstab_core.numerics.levels import LevelSolver, levels_of
from gridstab_core.numerics.sparse import FactorStore, components, incidence_matrix, membership

_factor_store = FactorStore()
_SMALL = 30_000
"""Up to this many entries, the whole PTDF is quicker than selected inversion."""
_MANY_COLUMNS, _MANY_UNKNOWNS, _UNKNOWNS_A_LEVEL = 8, 1000, 15
"""From these on, `LevelSolver` is quicker than SuperLU."""


class GreensFunction:
    """Turns injections into flows: diag(b) C G, island by island.

    One node of each island is grounded, and every other node has one unknown. As a rule that is
    its potential μ. Nodes joined by links of zero reactance share one's potential, and
    their own unknowns drive the flow among them as over equal lines: the limit x → 0, exactly.

    Attributes:
        island: Each node's island, numbered from 0.
        islands: How many there are.
        supernode: The node whose potential each node shares; as a rule, itself.
        non_slack: The nodes that are not grounded, one for each unknown.
        incidence: C, links × nodes.
        flow_map: The flows that the unknowns drive, links × unknowns.
        factors: The factorisation of conservation at the nodes that are not grounded.
    """

    def __init__(
        self, size: int, source: IndexArray, target: IndexArray, reactance: FloatArray
    ) -> None:
        self.source, self.target, self.reactance = source, target, reactance
        self.incidence = incidence_matrix(size, source, target)
        self.island = components(size, source, target)
        self.islands = int(self.island.max()) + 1
        # A well-connected ground keeps the potentials small, and so their differences accurate.
        degree = np.bincount(np.concatenate([source, target]), minlength=size).astype(float)
        self.non_slack = np.delete(np.arange(size), argmax_by_group(self.island, degree))
        short = reactance == 0
        group = components(size, source[short], target[short])
        self.supernode = argmax_by_group(group, degree)[group]
        self.susceptance = np.divide(1, reactance, out=np.zeros(len(source)), where=~short)
        across = incidence_matrix(size, self.supernode[source], self.supernode[target])
        flow_map = diags_array(self.susceptance) @ across
        if short.any():
            follows = diags_array((self.supernode != np.arange(size)).astype(float))
            flow_map = flow_map + diags_array(short.astype(float)) @ self.incidence @ follows
        self.flow_map = csr_array(flow_map)[:, self.non_slack]
        conservation = csc_array(self.incidence[:, self.non_slack].T @ self.flow_map)
        self.factors = _factor_store.factorise(conservation, owner=self)

    @cached_property
    def _members(self) -> csr_array:
        return membership(self.island)

    @cached_property
    def _outflow_map(self) -> csc_array:
        return self.incidence.T

    @cached_property
    def is_large_and_sparse(self) -> bool:
        """Whether selected inversion pays. The factors of a large random graph are too dense."""
        if len(self.source) * len(self.island) <= _SMALL:
            return False
        pairs = (np.diff(self.factors.L.indptr).astype(float) ** 2).sum()
        return bool(50 * pairs < len(self.source) * self.factors.nnz)

    @cached_property
    def _level_solvers(self) -> dict[bool, LevelSolver]:
        if len(self.non_slack) < _MANY_UNKNOWNS or not self.is_large_and_sparse:
            return {}
        level = levels_of(self.factors)
        if _UNKNOWNS_A_LEVEL * level.max() > len(level):
            return {}
        return {side: LevelSolver(self.factors, level, side) for side in (False, True)}

    def _solve(self, right: FloatArray, transposed: bool = False) -> FloatArray:
        if right.ndim == 2 and right.shape[1] >= _MANY_COLUMNS and self._level_solvers:
            return self._level_solvers[transposed].solve(right)
        # Older stubs lack SuperLU's argument for the transposed system.
        solved: FloatArray = self.factors.solve(right, "T" if transposed else "N")  # type: ignore[call-overload, unused-ignore]
        return solved

    def island_sums(self, values: FloatArray) -> FloatArray:
        """Give each node the sum over its island, column by column."""
        sums: FloatArray = (self._members @ values)[self.island]
        return sums

    def balanced(self, injection: FloatArray, participation: FloatArray) -> FloatArray:
        """Let the nodes absorb each island's imbalance by w: (I − w1ᵀ)Λ."""
        if self.islands == 1:
            taken: FloatArray = np.multiply.outer(participation, -injection.sum(axis=0))
            taken += injection
            return taken
        return injection - (participation * self.island_sums(injection).T).T

    def flows(self, injection: FloatArray) -> FloatArray:
        """The flows of one injection, or of one a column. The grounds take any imbalance."""
        return self.flow_map @ self._solve(injection.take(self.non_slack, axis=0))

    def conserving(self, flow: FloatArray, injection: FloatArray) -> FloatArray:
        """Add to some flows whatever makes them conserve an injection, to the last digits."""
        for _ in range(2):
            flow = flow + self.flows(injection - self._outflow_map @ flow)
        return flow

    def ptdf(self, links: slice | IndexArray, participation: FloatArray) -> FloatArray:
        """Rows of the PTDF R = diag(b) C G (I − w1ᵀ), transposed: nodes × links.

        These are the power transfer distribution factors under the participation factors w.
        """
        return self._ptdf(self.flow_map[links], participation)

    def ptdf_of_sums(self, sums: csr_array, participation: FloatArray) -> FloatArray:
        """The same for sums of flows, each given by a row of weights on the links: nodes × sums."""
        return self._ptdf(sums @ self.flow_map, participation)

    def _ptdf(self, flow_map: csr_array, participation: FloatArray) -> FloatArray:
        drive = flow_map.T.toarray(order="C")
        grounded = np.zeros((len(self.island), drive.shape[1]))
        grounded[self.non_slack] = self._solve(drive, transposed=True)
        if self.islands == 1:
            grounded -= participation @ grounded
        else:
            grounded -= self.island_sums(participation[:, None] * grounded)
        return grounded
