"""A day without an outage loses nothing."""

import numpy as np
import pytest
from grid.made_up_grids import from_tables, played, random_grid, world_on
from support import world

from cosim.engine.simulation import Model


def harm(built, run=0):
    return [event for event in played(built, run)[0] if event.kind in ("unit_trip", "load_shed", "bus_dead")]


def day(folder, factors):
    (folder / "day.csv").write_text("factor\n" + "\n".join(map(str, factors)))
    return {"start": "00:00", "duration": f"{len(factors)}h", "load": {"profile": str(folder / "day.csv")}}


def test_falling_losses_trip_no_unit(data):
    assert not harm(world(data / "grid_faults" / "minima.yaml"))


def test_the_dearest_unit_stands_by_where_only_the_old_losses_left_room_for_it(tmp_path):
    gen = [(1, 70, 0, 100, -100, 1, 100, 34)] * 3
    grid = from_tables(tmp_path, [(3, 0, 0), (1, 200, 0)], gen, [(1, 2, 0.01, 0.05, 600)], [10, 30, 20])
    simulation = Model(world_on(grid, {**day(tmp_path, [1, 0.5]), "duration": "90min"}), 1, 0)
    simulation.play()
    state = simulation.plant.state
    assert state.running.tolist() == [True, False, True] and state.output_mw[state.running].min() >= 34


@pytest.mark.parametrize("seed", range(30))
def test_random_grids_minima_and_profiles(tmp_path, seed):
    rng = np.random.default_rng(seed)
    grid = random_grid(tmp_path, seed, minima=(0.2, 0.6))
    # Some hours lie just at a sum of minima or of maxima, where the losses decide who runs.
    edges = np.r_[rng.permutation(grid.units.min_mw).cumsum(), rng.permutation(grid.units.max_mw).cumsum()[:2]]
    factors = np.r_[rng.uniform(0.02, 1.2, 14), edges / grid.buses.load_mw.sum() * rng.uniform(0.98, 1, 7)]
    keys = {
        "flow": "dc" if seed % 5 == 0 else "ac",
        "primary_reserve": [0, 0.2][seed % 2],
        "dispatch": "opf" if seed % 3 == 0 else "as_given",
        "ratings": "unlimited",
    }
    assert not harm(world_on(grid, day(tmp_path, rng.permutation(factors)), **keys))


def test_rts_gmlc_with_its_own_load(public_grids):
    grid = {"case": str(public_grids / "RTS_GMLC.m"), "ratings": "unlimited"}
    load = {"profile": str(public_grids / "rts_gmlc_hourly_load.csv")}
    built = world({"grid": grid, "load": load, "start": "random", "duration": "1d"})
    assert not any(harm(built, run) for run in range(12))
