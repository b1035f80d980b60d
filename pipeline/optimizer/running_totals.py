"""Rows that are running totals, rewritten so that a linear program stays sparse.

A stock's row for one period repeats the row for the period before, and adds a little. So the rows
of P periods have about P² entries. Giving each total a variable of its own, which equals the total
before plus that little, leaves about P.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy import sparse

# Smaller matrices are solved quickly as they are.
_WORTH_THINNING = 50_000
# Rows that begin with the same so many columns may be totals of one another.
_SHARED_COLUMNS = 32


class RunningTotals:
    """The rows `members` of a matrix, as the equations `differences @ x = links @ totals`.

    `differences` has the matrix's shape, and its other rows are unchanged.
    """

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.differences, self.members = matrix, np.zeros(0, int)
        self.links = sparse.csr_array((matrix.shape[0], 0))
        if matrix.nnz < _WORTH_THINNING:
            return
        matrix = matrix.sorted_indices()
        later, earlier = _successive_rows(matrix)
        factors = matrix.data[matrix.indptr[later]] / matrix.data[matrix.indptr[earlier]]

        def subtracting(chosen: np.ndarray) -> tuple[sparse.csr_array, sparse.csr_array]:
            square = (matrix.shape[0],) * 2
            before = sparse.csr_array((factors[chosen], (later[chosen], earlier[chosen])), square)
            links = sparse.eye_array(square[0], format="csr") - before
            differences = links @ matrix
            differences.data[np.abs(differences.data) < 1e-14] = 0  # what rounding left
            differences.eliminate_zeros()
            return links, differences

        left = np.diff(subtracting(np.arange(len(later)))[1].indptr)
        thinner = np.flatnonzero(2 * left[later] < np.diff(matrix.indptr)[later])
        links, self.differences = subtracting(thinner)
        self.members = np.union1d(later[thinner], earlier[thinner])
        self.links = links[:, self.members]


def _successive_rows(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a row and the next shorter one that begins with the same columns."""
    lengths, families = np.diff(matrix.indptr), defaultdict(list)
    for row in np.argsort(lengths, kind="stable"):
        if lengths[row] >= _SHARED_COLUMNS and matrix.data[first := matrix.indptr[row]]:
            families[matrix.indices[first : first + _SHARED_COLUMNS].tobytes()].append(row)
    pairs = [pair for rows in families.values() for pair in pairwise(rows)]
    earlier, later = np.array(pairs, dtype=int).reshape(-1, 2).T
    return later, earlier
