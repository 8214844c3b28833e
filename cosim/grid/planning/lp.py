"""A small face on HiGHS, for programmes that gain rows as they are solved."""

import highspy
import numpy as np
from scipy.sparse import csr_array

from cosim.grid.model import Floats, Ints

_Status = highspy.HighsModelStatus
_FAILURES = {
    _Status.kUnbounded: "is unbounded",
    _Status.kTimeLimit: "ran out of time",
    _Status.kIterationLimit: "ran out of iterations",
}


class ProgrammeError(RuntimeError):
    """The solver has no answer, which proves nothing about the grid."""


class Programme:
    """Minimises cost @ x, within bounds on x and on rows @ x."""

    def __init__(self, purpose: str, unit: float = 1.0, presolve: bool = False) -> None:
        """HiGHS's tolerances are absolute, so it is handed all bounds as multiples of `unit`."""
        self._purpose, self._unit, self._presolve = purpose, unit, presolve
        self._highs = highspy.Highs()
        self._check(self._highs.setOptionValue("output_flag", False), "an option")
        self._set_presolve(presolve)

    def start(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        """Forgets the last programme entirely, so that no solution depends on an earlier one."""
        self._check(self._highs.clearModel(), "a new start")
        self.add_columns(cost, lower, upper)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        self._check_finite(cost)
        nothing, bounds = np.zeros(0, np.int32), self._bounds(lower, upper)
        self._check(self._highs.addCols(len(cost), cost, *bounds, 0, nothing, nothing, np.zeros(0)), "its columns")

    def add_rows(self, rows: Floats | csr_array, lower: Floats, upper: Floats) -> None:
        if isinstance(rows, np.ndarray):
            self._check_finite(rows)
            which, columns = (np.abs(rows) > 1e-8).nonzero()
            starts, values = which.searchsorted(np.arange(len(rows))), rows[which, columns]
        else:
            self._check_finite(rows.data)
            starts, columns, values = rows.indptr[:-1], rows.indices, rows.data
        status = self._highs.addRows(
            len(lower),
            *self._bounds(lower, upper),
            len(values),
            starts.astype(np.int32),
            columns.astype(np.int32),
            values,
        )
        self._check(status, "its rows")

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        status = self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *self._bounds(lower, upper))
        self._check(status, "its bounds")

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._check(self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost), "its costs")

    def solve(self) -> Floats | None:
        """The optimum, or None where the programme is proven infeasible. All else raises ProgrammeError."""
        if (status := self._run()) not in (_Status.kOptimal, _Status.kInfeasible):
            # A poor basis or the presolve is the usual cause, so the second try goes the other way, from nothing.
            self._check(self._highs.clearSolver(), "a new start")
            self._set_presolve(not self._presolve)
            status = self._run()
            self._set_presolve(self._presolve)
        if status == _Status.kInfeasible:
            return None
        if status != _Status.kOptimal:
            words = f"failed in HiGHS ({self._highs.modelStatusToString(status)})"
            raise self.failure(_FAILURES.get(status, words))
        return np.array(self._highs.getSolution().col_value) * self._unit

    def failure(self, what: str) -> ProgrammeError:
        return ProgrammeError(f"the linear programme of {self._purpose} {what}")

    def _run(self) -> highspy.HighsModelStatus:
        failed = self._highs.run() == highspy.HighsStatus.kError
        return _Status.kSolveError if failed else self._highs.getModelStatus()

    def _set_presolve(self, on: bool) -> None:
        self._check(self._highs.setOptionValue("presolve", "on" if on else "off"), "an option")

    def _bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        if np.count_nonzero(lower <= upper) < len(lower):
            raise self.failure("has bounds that are crossed, or are not numbers")
        return lower / self._unit, upper / self._unit

    def _check_finite(self, values: Floats) -> None:
        if not np.isfinite(values).all():
            raise self.failure("has a coefficient that is not a finite number")

    def _check(self, status: highspy.HighsStatus, what: str) -> None:
        # A warning says only that entries near zero were dropped.
        if status == highspy.HighsStatus.kError:
            raise self.failure(f"could not be built: HiGHS refused {what}")
