"""Solving a sparse linear system, and its transpose, for many right-hand sides."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

from cosim.grid.model import Bools, Floats, Ints

DENSE_UP_TO = 150  # unknowns; below this, setting up a sparse factorisation costs more than it saves


class LinearSystem:
    """A matrix from (row, column, value) entries, which add up. Unknowns that are not `free` are held at zero."""

    def __init__(self, rows: Ints, columns: Ints, values: Floats, free: Bools) -> None:
        """Raises LinAlgError where the matrix is singular."""
        self._free = free.nonzero()[0]
        n, place, kept = len(self._free), free.cumsum() - 1, free[rows] & free[columns]
        rows, columns, values = place[rows[kept]], place[columns[kept]], values[kept]
        self._dense = n <= DENSE_UP_TO
        if n == 0:
            return
        if self._dense:
            self._lu, self._pivots, singular = dgetrf(np.bincount(rows * n + columns, values, n * n).reshape(n, n))
            if singular:
                raise np.linalg.LinAlgError("singular matrix")
            return
        try:
            self._sparse = splu(csc_matrix((values, (rows, columns)), (n, n)))
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def solve(self, b: Floats, transposed: bool = False) -> Floats:
        x = np.zeros(b.shape)
        if not self._dense:
            x[self._free] = self._sparse.solve(b[self._free], "T" if transposed else "N")
        elif len(self._free):
            # Given several columns at once, OpenBLAS wakes its threads, which costs far more than the work.
            for known, unknown in zip(np.atleast_2d(b[self._free].T), np.atleast_2d(x.T), strict=True):
                unknown[self._free] = dgetrs(self._lu, self._pivots, known, trans=int(transposed))[0]
        return x
