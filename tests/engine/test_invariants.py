"""What must hold in every run, over random outages of the stressed 24-bus system."""

import gc
import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import chain, measure, of_kind, world

from cosim.engine.simulation import Model, simulate
from cosim.engine.world import build_worlds
from cosim.grid.cache import CACHE
from cosim.scenario.load import load


@pytest.fixture(scope="module")
def worlds():
    variants = {
        f"{flow} {cognition} {count}": {
            "grid.flow": flow,
            "operator.cognition": cognition,
            "events": [
                {"at": "1min", "outage": {"random_branches": count}},
                {"at": "9min", "outage": {"random_branches": 1}},
            ],
        }
        for flow in ("ac", "dc")
        for cognition in ("cream", "none")
        for count in (1, 3, 12)
    }
    stressed = {"case": "rts24", "ratings": {"scale": 0.65, "min_margin": 0.15}}
    return build_worlds(
        load({"grid": stressed, "operator": {"cpcs": {"training": "inadequate"}}, "variants": variants})
    )


RUNS = {"variant": st.integers(0, 11), "run": st.integers(0, 10**6)}


@settings(max_examples=120)
@given(**RUNS)
def test_in_every_island_generation_meets_load_losses_and_shunts(worlds, variant, run):
    sim = Model(worlds[variant], 1, run)
    states = []
    sim.plant.watchers.append(lambda: states.append(sim.plant.state))
    sim.play()
    assert states
    for state in states:
        branch_losses = (state.flows.from_mva + state.flows.to_mva).real
        for island in state.islands:
            consumed = (state.load_mva.real + sim.world.layout.grid.buses.shunt_mw * state.vm_pu**2)[island.buses].sum()
            consumed += branch_losses[island.holds[sim.world.layout.grid.branches.from_bus]].sum()
            assert state.output_mw[island.units].sum() == pytest.approx(consumed, abs=1e-4)
    lost_mw = (states[-1].demand_mva - states[-1].load_mva).real.sum()
    assert measure(sim.log.events, 7200)["max_load_lost_mw"] == pytest.approx(lost_mw, abs=1e-3)


@settings(max_examples=120)
@given(**RUNS)
def test_every_event_is_a_number_with_a_chain_of_causes_back_to_an_outage(worlds, variant, run):
    events, _, error = simulate(worlds[variant], 1, run)
    assert error is None
    assert all(chain(events, event)[-1] == "outage" for event in events)
    assert all(event.cause is None or event.cause < event.id for event in events)
    assert [event.time_s for event in events] == sorted(event.time_s for event in events)
    assert all(math.isfinite(event.value) for event in events if event.value is not None)
    by_relays = [event for event in of_kind(events, "trip") if event.detail not in ("separation", "under_voltage")]
    assert all(event.value > 100 for event in of_kind(events, "alarm") + by_relays)
    assert all(0 <= value < math.inf for value in measure(events, 7200).values())


@settings(max_examples=25)
@given(**RUNS)
def test_a_run_does_not_depend_on_what_ran_before_it(worlds, variant, run):
    warm = simulate(worlds[variant], 1, run)
    CACHE.clear()
    simulate(worlds[variant], 1, run + 1)
    assert simulate(worlds[variant], 1, run) == warm


def test_a_run_has_the_same_outages_in_every_variant_and_every_pair_is_as_likely():
    variants = build_worlds(load("rts24", {"duration": "61s"}))

    def outages(variant, run):
        return frozenset(event.element for event in of_kind(simulate(variant, 1, run).events, "outage"))

    assert all(len({outages(variant, run) for variant in variants}) == 1 for run in range(20))
    drawn = [name for run in range(1900) for name in outages(variants[3], run)]
    counts = np.unique(drawn, return_counts=True)[1]
    assert (len(counts), counts.sum()) == (38, 3800)
    assert ((counts - 100) ** 2 / 100).sum() < 70  # chi-squared, 37 degrees of freedom, at 0.1 %


def test_the_reference_solver_gives_the_same_events():
    names = world({"grid": "rts24"}).setup.case.grid.branches.name
    pairs = [("13-23", "14-16"), ("6-10", "2-4"), ("7-8", "16-17"), *list(combinations(names, 2))[5::180]]
    variants = {
        f"{pair} {solver}": {"grid.solver": solver, "events": [{"outage": list(pair)}]}
        for pair in pairs
        for solver in ("fast", "pandapower")
    }
    worlds = build_worlds(load({"grid": {"case": "rts24"}, "operator": {"cognition": "none"}, "variants": variants}))
    logs = [simulate(each, 1, 0).events for each in worlds]
    assert of_kind(logs[0], "trip")
    for fast, reference in zip(logs[::2], logs[1::2], strict=True):
        assert [event[:5] for event in fast] == [event[:5] for event in reference]
        assert [event.value for event in fast] == pytest.approx([event.value for event in reference], abs=1e-3)


def test_no_model_outlives_its_run(worlds):
    def models():
        gc.collect()
        return sum(isinstance(thing, Model) for thing in gc.get_objects())

    before = models()
    for run in range(20):
        simulate(worlds[0], 1, run)
    assert models() == before
