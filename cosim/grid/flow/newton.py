"""Newton's method for the AC power flow: lightsim2grid's with KLU, or what can stand in where that is missing."""

from typing import Any

import numpy as np
from scipy.sparse import csc_matrix

from cosim.grid.flow.linear import LinearSystem
from cosim.grid.model import Complexes, Floats, Ints


def newton(shared: bool) -> Any:
    """With `shared`, the references share the slack by their weights. Otherwise each keeps its angle."""
    try:
        from lightsim2grid import algorithm
    except (ImportError, OSError):
        return PlainNewton(shared)
    family = "NR" if shared else "NRSing"
    compiled = getattr(algorithm, f"{family}_KLU", None) or getattr(algorithm, f"{family}_SparseLU", None)
    return compiled() if compiled else PlainNewton(shared)


class PlainNewton:
    """The same steps on SciPy, behind lightsim2grid's interface."""

    def __init__(self, shared: bool) -> None:
        self._shared = shared
        self.reset()

    def reset(self) -> None:
        self._voltage: Complexes = np.zeros(0, complex)

    def get_V(self) -> Complexes:
        return self._voltage

    def solve(
        self,
        admittance: csc_matrix,
        start: Complexes,
        injection: Complexes,
        references: Ints,
        weights: Floats,
        pv: Ints,
        pq: Ints,
        iterations: int,
        tolerance: float,
    ) -> bool:
        # The unknowns are the angles, the relative changes of the magnitudes, and the slack that is shared.
        n, entries = len(start), admittance.tocoo()
        free = np.zeros(2 * n, bool)
        free[np.r_[pv, pq, n + pq]] = True
        free[references] = self._shared
        # The first reference keeps its angle, so its column is the shared slack's.
        own, first = np.arange(n), references[0]
        rows, columns = np.r_[entries.row, own], np.r_[entries.col, own]
        places = (
            np.r_[rows, rows, n + rows, n + rows, references],
            np.r_[columns, n + columns, columns, n + columns, np.full(len(references), first)],
        )
        self._voltage, slack = start.copy(), 0.0
        with np.errstate(all="ignore"):  # on the way to divergence
            for done in range(iterations + 1):
                voltage = self._voltage
                power = voltage * (admittance @ voltage).conj()
                excess = power - injection - slack * weights
                mismatch = np.r_[excess.real, excess.imag]
                worst = np.abs(mismatch[free]).max(initial=0)
                if worst < tolerance or done == iterations or not np.isfinite(worst):
                    break
                exchanged = voltage[entries.row] * (entries.data * voltage[entries.col]).conj()
                by_angle, by_size = 1j * np.r_[-exchanged, power] * (columns != first), np.r_[exchanged, power]
                values = np.r_[by_angle.real, by_size.real, by_angle.imag, by_size.imag, -weights[references]]
                try:
                    step = LinearSystem(*places, values, free).solve(-mismatch)
                except np.linalg.LinAlgError:
                    break
                slack, step[first] = slack + step[first], 0.0
                self._voltage = voltage * (1 + step[n:]) * np.exp(1j * step[:n])
        return bool(worst < tolerance)
