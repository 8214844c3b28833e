"""An interval allows for errors and late responses that were possible, and have not happened yet."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import DATA, command, two_lines, write_case, write_scenario

import cosim
from cosim.scenario.keys.delay import Delay
from cosim.statistics.metrics import METRICS
from cosim.statistics.unseen import CHANCES, LATE, unseen_by_variant
from cosim_agents import Cognition, Parameters

ENERGY = "energy_not_served_mwh"
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


class Constant(Cognition):
    class Parameters(Parameters):
        chance: float

    def failure_probability(self, situation):
        return self.parameters.chance


@pytest.fixture(scope="module")
def must_shed(tmp_path_factory):
    """The remedy costs about 9.5 MWh, and a missed alarm 105 MW for 39 minutes."""
    case = write_case(tmp_path_factory.mktemp("c"), [(1, 0), (2, 105)], [(1, 105, 300)], [(1, 2, 100)] * 2)
    operator = {"cognition": {"use": Constant, "chance": 0.02}, "response_time": {"low": "1min", "high": "3min"}}
    return two_lines(grid={"case": case, "flow": "dc"}, operator=operator)


def energy(results, variant="base"):
    return results.summary().set_index(["variant", "metric"]).loc[variant, ENERGY]


def test_intervals_of_few_runs_cover_the_closed_form(must_shed):
    truth = 0.98 * 10 * (3540 - 121) / 3600 + 0.02 * 105 * 2340 / 3600
    scenario = cosim.load_scenario(must_shed)
    campaigns = [cosim.run(scenario, runs=25, seed=seed) for seed in range(20)]
    assert sum(not own.runs.operator_errors.any() for own in campaigns) >= 8
    assert sum(energy(own).low < truth < energy(own).high for own in campaigns) >= 19


def test_the_corridor_does_not_stop_before_it_has_seen_an_error():
    results = cosim.run(DATA / "statistics" / "corridor_precision.yaml", seed=2)
    assert len(results.runs) > 500
    # The loss comes from two runs in a hundred. This is the mean of 30,000 with another seed.
    assert energy(results).low < 11.8 < energy(results).high


def test_where_no_error_is_possible_or_one_is_all_but_impossible_nothing_is_added(must_shed):
    variants = {"never": {"operator.cognition.chance": 0}, "hardly": {"operator.cognition.chance": 1e-7}, "may": {}}
    results = cosim.run({**must_shed, "variants": variants}, runs=10)
    assert not results.runs.operator_errors.any()
    assert results.runs.expected_errors.tolist() == [0, 1e-7, 0.02] * 10
    never, hardly, may = (energy(results, name) for name in variants)
    assert (never.high < 9.7, hardly.high, may.high > 12) == (True, pytest.approx(never.high), True)
    assert may.low < never.low
    assert may.difference_high > 1.3 * hardly.difference_high > 0
    assert may.difference_low > 1.05 * hardly.difference_low
    available = results.availability().set_index("variant").energy_not_served_mwh_high
    assert available["may"] > 12 > available["never"]


def test_the_allowance_is_the_same_without_the_logs_and_is_explained(must_shed, tmp_path):
    scenario = two_lines(operator={})
    whole, lean = (cosim.run({**scenario, "keep_events": keep}, runs=20) for keep in ("all", "losses"))
    pd.testing.assert_frame_equal(whole.summary(), lean.summary())
    printed = command("run", write_scenario(tmp_path, scenario), "--runs", 20, "--out", tmp_path / "out").stdout
    assert "hardly any has led to a trip" in " ".join(printed.split())
    assert "hardly any has led to a trip" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_the_chances_of_a_late_response_and_of_a_lost_handover_are_stored():
    results = cosim.run(two_lines(operator={"cognition": "perfect", "response_time": {"mean": "10min"}}), runs=3)
    assert results.runs.expected_late.tolist() == pytest.approx([math.exp(-1200 / 600)] * 3)
    operator = {"cognition": {"use": Constant, "chance": 0}, "response_time": "15min", "shifts": {"starts": ["10:05"]}}
    assert cosim.run(two_lines(operator=operator), runs=1).runs.expected_errors[0] == 0.05


@pytest.mark.parametrize(
    "keys", [{"median": "3min", "p95": "8min"}, {"mean": "2min"}, {"low": "1min", "high": "9min"}], ids=str
)
def test_a_delays_chance_of_being_exceeded_is_the_inverse_of_its_quantile(keys):
    delay = Delay.model_validate(keys)
    assert [delay.chance_above(delay.quantile(u)) for u in (0.1, 0.5, 0.999)] == pytest.approx([0.9, 0.5, 0.001])
    assert (delay.chance_above(0), delay.chance_above(math.inf)) == (1, 0)


def made_up(rows, **other):
    """Rows of (variant, run, changes), in variants of ten hours on a grid of 100 MW."""
    usual = {"status": "ok", "weight": 1.0, CHANCES: 0.0, LATE: 0.0} | {n: m.untroubled for n, m in METRICS.items()}
    runs = pd.DataFrame([usual | {"variant": name, "run": run, "alarms": 1} | own for name, run, own in rows])
    settings = {"duration": "10h", "restoration": {"enabled": False}, "operator": {}}
    variants = {name: settings | other.get(name, {}) for name in runs.variant.unique()}
    grid = {"variants": list(variants), "load_mw": 100, "branches": 5, "units": 3, "buses": 4}
    return unseen_by_variant(runs, {"scenario": {"variants": variants}, "grids": [grid]})


CERTAIN, FAILED = {CHANCES: 3.0}, {"operator_errors": 1, "cascade_trips": 1, "alarms": 1, ENERGY: 40.0}
TOO_LATE = {"cascade_trips": 1, "alarms": 1}


@pytest.mark.parametrize(
    ("runs", "share"),
    [
        ([CERTAIN], 1),
        ([{CHANCES: 0.1}, {CHANCES: 0.2}], 0.3),
        ([{CHANCES: 0.1, "weight": 0.5}], 0.05 * 0.5),
        ([CERTAIN, {"operator_errors": 10}], 1 / 2),
        ([CERTAIN, FAILED, FAILED], 2**-2.2),
        ([CERTAIN, {**FAILED, "status": "failed"}], 1),
        ([CERTAIN, TOO_LATE], 1),
        ([CERTAIN, *[FAILED] * 10], 0),
        ([{LATE: 0.4}], 0.1 * 2**-0.04),
        ([{LATE: 0.4}, TOO_LATE, {"cascade_trips": 1, "alarms": 0}, FAILED], 0.05 * 2**-0.04),
    ],
)
def test_the_imagined_run_is_a_share_of_a_blackout_that_halves_as_errors_are_seen(runs, share):
    sizes = made_up([("a", run, own) for run, own in enumerate(runs)])["a"].sizes
    whole = {ENERGY: 1000, "components_lost": 12, "cascade_trips": 5, "max_load_lost_mw": 100, "scada_failures": 0}
    whole |= {"time_to_recover_s": 36000, "load_loss_hours": 10, "min_served_percent": 100}
    assert {name: sizes[name] for name in whole} == pytest.approx({name: share * size for name, size in whole.items()})


def test_other_operators_in_the_same_trouble_show_what_an_error_costs():
    rows = [("a", 0, CERTAIN), *((name, run, FAILED) for name in "bc" for run in range(2))]
    assert made_up(rows, b={"operator": {"crew": 2}})["a"].sizes[ENERGY] == 1000 / 4
    assert made_up(rows, b={"events": [1]}, c={"events": [1]})["a"].sizes[ENERGY] == 1000
    assert made_up([*rows, *(("b", run, FAILED) for run in range(2, 20))])["a"].sizes[ENERGY] == 40


def test_with_restoration_the_imagined_blackout_lasts_a_day():
    assert (
        made_up([("a", 0, CERTAIN)], a={"duration": "1y", "restoration": {"enabled": True}})["a"].sizes[ENERGY] == 2400
    )


def test_a_paired_difference_takes_each_variants_own_weights():
    variants = {
        "plain": {},
        "boosted": {"sampling.error_boost": 30},
        "worse": {"sampling.error_boost": 3, "start": "02:00"},
    }
    results = cosim.run(two_lines(operator={}, variants=variants, baseline="boosted"), runs=300)
    weighted = results.runs.assign(value=lambda runs: runs[ENERGY] * runs.weight).pivot(
        index="run", columns="variant", values="value"
    )
    for name in ("plain", "worse"):
        row, pairs = energy(results, name), weighted[name] - weighted.boosted
        assert row.difference == pytest.approx(pairs.mean())
        assert row.difference_high - row.difference_low >= np.ptp(stats.norm.interval(0.95, scale=pairs.sem()))


def test_precision_waits_for_the_last_variant_to_be_precise():
    variants = {
        "sure": {"operator.cognition": "none"},
        "toss": {"operator.cognition": {"use": Constant, "chance": 0.5}},
    }
    results = cosim.run(two_lines(variants=variants, precision={"metric": "cascade_trips", "absolute": 0.07}))
    # Half of the normal interval is 0.98 / √runs, and the exact one is a little wider.
    assert results.manifest["precise_at"] == 247


@pytest.mark.parametrize(("of", "runs"), [("mean", 125), ("difference", 483)])
def test_a_relative_precision_is_of_the_estimate_that_is_named(of, runs):
    variants = {name: {"operator.cognition": {"use": Constant, "chance": p}} for name, p in (("a", 0.5), ("b", 0.7))}
    wanted = {"metric": "cascade_trips", "relative": "19%", "of": of}
    results = cosim.run(two_lines(variants=variants, precision=wanted))
    assert results.manifest["precise_at"] == pytest.approx(runs, rel=0.3)


@pytest.mark.parametrize(
    ("key", "spread", "chance"),
    [
        ("operator.response_time", {"median": "10min", "p95": "20min"}, 0.05),
        ("operator.Response-Time.value", {"low": "1min", "high": "21min"}, 1 / 20),
        ("operator.response_time", ["1min", "2min", "3min", "30min"], 1 / 4),
        ("operator.response_time", {"low": "1min", "high": "3min"}, 0),
        ("operator.crew.0.response_time", {"low": "1min", "high": "21min"}, 1 / 20),
    ],
)
def test_an_uncertain_response_time_has_its_chance_of_being_late(key, spread, chance):
    operator = {"cognition": "perfect"} | ({"crew": [{"response_time": "1min"}]} if "crew" in key else {})
    results = cosim.run(two_lines(operator=operator, uncertain={key: spread}), runs=3)
    assert results.runs.expected_late.tolist() == pytest.approx([chance] * 3, abs=1e-5)


def test_a_late_response_is_imagined_on_top_of_the_usual_loss(must_shed):
    operator, delay = {"cognition": "perfect"}, stats.lognorm(math.log(11 / 3) / stats.norm.ppf(0.95), scale=180)
    in_time = delay.expect(lambda s: 10 * (3540 - 1 - s) / 3600, ub=1200)
    truth = in_time + delay.sf(1200) * 105 * 2340 / 3600
    scenario = {**must_shed, "operator": operator | {"response_time": {"median": "3min", "p95": "11min"}}}
    results = cosim.run(scenario, runs=50, seed=2)
    assert not results.runs.cascade_trips.any()
    assert energy(results).low < truth < energy(results).high
    assert results.availability().energy_not_served_mwh_high[0] > truth
