"""HiGHS's statuses, and the solvers that stand in for KLU."""

import sys

import highspy
import lightsim2grid.algorithm
import numpy as np
import pytest
from grid.made_up_grids import random_grid
from grid.support import Study, shed, stressed
from pytest import approx
from support import two_lines, world

from cosim.engine.simulation import simulate
from cosim.files.errors import InputError
from cosim.grid.flow.newton import newton
from cosim.grid.planning.lp import Programme, ProgrammeError

Status = highspy.HighsModelStatus


def programme(cost=1.0, upper=np.inf, row=1.0, least=2.0):
    """Minimises cost * x, with row * x at least so much."""
    built = Programme("a test", unit=0.01)
    built.start(np.array([cost]), np.zeros(1), np.array([upper]))
    built.add_rows(np.array([[row]]), np.array([least]), np.array([np.inf]))
    return built


def test_only_an_infeasible_programme_has_no_solution():
    assert programme().solve() == approx([2])
    assert programme(upper=1.0).solve() is None


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"cost": -1.0}, "is unbounded"),
        ({"row": 1e30}, "refused its rows"),
        ({"row": np.nan}, "not a finite number"),
        ({"cost": np.inf}, "not a finite number"),
        ({"least": np.nan}, "not numbers"),
    ],
)
def test_a_faulty_programme_raises(given, words):
    with pytest.raises(ProgrammeError, match=words):
        programme(**given).solve()


@pytest.mark.parametrize(("status", "words"), [(Status.kTimeLimit, "out of time"), (Status.kUnknown, "Unknown")])
def test_a_failure_fails_the_run_or_refuses_the_dispatch(monkeypatch, status, words):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    events, _, error = simulate(world(two_lines()), 1, 0)
    assert words in error and "no_remedy" not in {event.kind for event in events}
    with pytest.raises(InputError, match=f"{words}.*does not prove"):
        world(two_lines(), ["grid.dispatch=opf"])


def test_a_passing_failure_is_tried_again(monkeypatch):
    statuses = iter([Status.kSolveError, Status.kOptimal])
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: next(statuses))
    assert programme().solve() == approx([2])


@pytest.mark.parametrize("stand_in", ["SparseLU", "PlainNewton"])
@pytest.mark.parametrize("name", ["rts24", "shared_losses"])
def test_cascades_are_the_same_without_klu(monkeypatch, rts24, tmp_path, name, stand_in):
    grid = stressed(rts24 if name == "rts24" else random_grid(tmp_path, 1))

    def cascades():
        study, rng = Study(grid), np.random.default_rng(1)
        return [s for _ in range(8) for s in study.cascade(rng.choice(len(grid.branches), 3, replace=False).tolist())]

    expected = cascades()
    if stand_in == "SparseLU":
        for hidden in ("NRSing_KLU", "NR_KLU"):
            monkeypatch.delattr(lightsim2grid.algorithm, hidden, raising=False)
    else:
        monkeypatch.setitem(sys.modules, "lightsim2grid", None)
    assert all(stand_in in type(newton(shared)).__name__ for shared in (False, True))
    for ours, theirs in zip(cascades(), expected, strict=True):
        assert shed(ours) == approx(shed(theirs), abs=1e-4)
        assert ours.flows.from_mva == approx(theirs.flows.from_mva, abs=1e-4)
