"""The barrier method's Newton system, in the sparse form that has the potentials as unknowns."""

from copy import copy

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array, diags_array
from scipy.sparse.linalg import SuperLU, splu

from gridstab_core.numerics.arrays import FloatArray, IndexArray
from gridstab_core.numerics.sparse import factorise
from gridstab_core.powerflow.green import GreensFunction


class NewtonSystem:
    """The matrix [[B, −W], [H, Bᵀ]] on the potentials and the multipliers of conservation.

    B gives the nodes' injections from the potentials, H = Fᵀ diag(h) F is the objective's
    curvature, with F the flow map, and the diagonal W is how freely each node's π can move. The
    pattern is the Laplacian's, doubled, and never changes. So it is laid out once, in the
    Green's function's order of elimination, and each step only fills in the numbers.

    Where the curvatures are those of `sums` of flows, these take the place of F's rows.
    """

    def __init__(self, green: GreensFunction, sums: csr_array | None = None) -> None:
        rows_of_h = green.flow_map if sums is None else csr_array(sums @ green.flow_map)
        order = green.factors.perm_c if sums is None else _fill_reducing_order(rows_of_h)
        size, unknowns = len(green.island), len(green.non_slack)
        self._size = size + unknowns
        # A node's two unknowns sit side by side; the grounds' multipliers come last.
        self._potential = 2 * order.astype(np.intp)
        self._multiplier = np.empty(size, dtype=np.intp)
        self._multiplier[green.non_slack] = self._potential + 1
        self._multiplier[np.delete(np.arange(size), green.non_slack)] = np.arange(
            2 * unknowns, self._size
        )
        # Each equation takes the row that puts the Laplacian on the diagonal.
        self._conservation = self._multiplier.copy()
        self._conservation[green.non_slack] = self._potential
        self._optimality = self._potential + 1

        balance = coo_array(green.incidence.T @ green.flow_map)
        self._links, first, second, self._products = _terms(rows_of_h)
        rows = [
            self._conservation[balance.row],
            self._optimality[balance.col],
            self._optimality[first],
            self._conservation,
        ]
        columns = [
            self._potential[balance.col],
            self._multiplier[balance.row],
            self._potential[second],
            self._multiplier,
        ]
        keys = np.concatenate(columns) * self._size + np.concatenate(rows)
        keys, self._slots = np.unique(keys, return_inverse=True)
        self._constant = np.tile(balance.data, 2)
        starts = np.searchsorted(keys, np.arange(self._size + 1) * self._size)
        pattern = (keys % self._size).astype(np.int32), starts.astype(np.int32)
        self._matrix = csc_array((np.zeros(len(keys)), *pattern), shape=(self._size, self._size))
        self._matrix.has_canonical_format = True

    def factorise(self, curvature: FloatArray, freedom: FloatArray) -> SuperLU:
        """Factorise the system for the links' curvatures h and the nodes' freedoms W."""
        values = np.concatenate([self._constant, self._products * curvature[self._links], -freedom])
        matrix = copy(self._matrix)  # Threads share the pattern, and each has its own numbers.
        matrix.data = np.asarray(np.bincount(self._slots, values), dtype=float)
        return splu(matrix, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def solve(
        self, factors: SuperLU, pull: FloatArray, injection: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Solve Hv + Bᵀλ = pull and Bv − Wλ = injection, for v and λ."""
        right = np.empty(self._size)
        right[self._optimality] = pull
        right[self._conservation] = injection
        solution = factors.solve(right)
        return solution[self._potential], solution[self._multiplier]


def _fill_reducing_order(rows: csr_array) -> IndexArray:
    pattern = csr_array(abs(rows).sign())
    gram = pattern.T @ pattern + diags_array(np.ones(rows.shape[1]))
    return factorise(csc_array(gram), pivoting=0).perm_c.astype(np.intp)


def _terms(rows: csr_array) -> tuple[IndexArray, IndexArray, IndexArray, FloatArray]:
    """List the terms of Fᵀ diag(h) F: the row, the two unknowns and the factor of each."""
    entries = coo_array(rows)
    row, unknown, value = entries.row.astype(np.intp), entries.col.astype(np.intp), entries.data
    # A row has few entries, and they are neighbours in the list.
    firsts, seconds = [np.arange(len(row))], [np.arange(len(row))]
    for gap in range(1, np.diff(rows.indptr).max()):
        twin = np.flatnonzero(row[:-gap] == row[gap:])
        firsts += [twin, twin + gap]
        seconds += [twin + gap, twin]
    first, second = np.concatenate(firsts), np.concatenate(seconds)
    return row[first], unknown[first], unknown[second], value[first] * value[second]
