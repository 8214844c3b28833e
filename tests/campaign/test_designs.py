"""Sweeps, uncertain keys, precision, tails and importance sampling, against closed forms on two lines."""

import math
import sys

import numpy as np
import pandas as pd
import pytest
from support import command, other_caveats, two_lines, write_scenario

import cosim
from cosim.statistics.intervals import Sample, mean_of
from cosim.statistics.tails import tails

ALONE = {"operator": {"cognition": "none"}}
# Unattended, the trip comes a delay after 60 s and 130 - 100 × reserve MW is lost until 3,600 s.
DELAY, RESERVE = "protection.overload_delay", "grid.primary_reserve"


def lost_mwh(delay_s, reserve):
    return (130 - 100 * reserve) * (3540 - delay_s) / 3600


def energies(results):
    return results.sweep().query("metric == 'energy_not_served_mwh'")


def test_a_grid_takes_every_combination_in_every_variant():
    sweep = {"keys": {DELAY: ["10min", "30min"], RESERVE: {"low": 0.1, "high": 0.5}}, "points": 3}
    results = cosim.run(two_lines(variants={"perfect": {}, "none": ALONE}, baseline="none", sweep=sweep), runs=1)
    rows = energies(results).query("swept_variant == 'none'")
    assert list(zip(rows[DELAY], rows[RESERVE], strict=True)) == [(d, r) for d in (600, 1800) for r in (0.1, 0.3, 0.5)]
    assert rows["mean"].tolist() == pytest.approx(lost_mwh(rows[DELAY], rows[RESERVE]).tolist())
    assert results.manifest["scenario"]["baseline"] == "none, overload_delay=10min, primary_reserve=0.1"


def test_a_latin_hypercube_has_one_point_in_each_stratum_of_each_key():
    keys = {DELAY: {"low": "1min", "high": "1000s", "log": True}, RESERVE: {"low": "0%", "high": "100%"}}
    rows = energies(
        cosim.run(two_lines(**ALONE, sweep={"design": "latin_hypercube", "points": 20, "keys": keys}), runs=1)
    )
    assert sorted((rows[RESERVE] // 5).tolist()) == list(range(20))
    assert sorted((20 * np.log(rows[DELAY] / 60) // math.log(1000 / 60)).tolist()) == list(range(20))


SPREADS = {
    DELAY: {"low": "0s", "high": "50min"},
    RESERVE: {"low": 0, "high": 0.8},
    "scada.latency": {"low": "0s", "high": "5s"},
}


def test_sobols_indices_are_those_of_a_product_of_two_uniform_factors():
    pytest.importorskip("SALib")
    found = cosim.run(
        two_lines(**ALONE, sweep={"design": "sobol", "points": 128, "keys": SPREADS}), runs=1
    ).sensitivity()
    time, load = 3000**2 / 12 / 2040**2, 80**2 / 12 / 90**2  # each factor's variance over its mean squared
    total = time + load + time * load
    assert found.first_order.tolist() == pytest.approx([time / total, load / total, 0], abs=0.04)
    assert found.total.tolist() == pytest.approx([1 - load / total, 1 - time / total, 0], abs=0.04)


def test_morris_ranks_the_keys_and_finds_the_one_without_effect(tmp_path):
    pytest.importorskip("SALib")
    scenario = write_scenario(
        tmp_path, two_lines(**ALONE, sweep={"design": "morris", "points": 10, "keys": SPREADS}, runs=1)
    )
    assert "Mean absolute effect" in command("run", scenario, "--out", tmp_path / "out", "--no-report").stdout
    delay, reserve, latency = cosim.load_results(tmp_path / "out").sensitivity().mean_effect
    assert delay < reserve < latency == 0


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib.sample.sobol", None)
    with pytest.raises(cosim.InputError, match=r'(?i)pip install "salib.*pip install -e "\.\[sensitivity\]"'):
        cosim.load_scenario(two_lines(sweep={"design": "sobol", "keys": SPREADS}))


def test_uncertain_keys_are_drawn_for_each_run_and_are_the_same_in_every_variant():
    uncertain = {DELAY: {"low": "0s", "mode": "10min", "high": "50min"}, "grid.load_scale": [1, 1.2]}
    results = cosim.run(two_lines(variants={"none": ALONE, "perfect": {}}, uncertain=uncertain), runs=150)
    drawn = results.events.query("kind == 'parameter'").pivot(
        index=["variant", "run"], columns="element", values="value"
    )
    pd.testing.assert_frame_equal(drawn.loc["none"], drawn.loc["perfect"])
    delay_s, scale = drawn.loc["none"][DELAY], drawn.loc["none"]["grid.load_scale"]
    assert (delay_s.mean(), scale.mean()) == (pytest.approx(1200, abs=170), pytest.approx(1.1, abs=0.03))
    lost = results.runs.query("variant == 'none'")
    assert lost.min_served_percent.min() > 0
    usual = (scale == 1).to_numpy()
    assert lost.energy_not_served_mwh[usual].tolist() == pytest.approx(lost_mwh(delay_s[usual], 0.2).tolist())
    stored = results.events.query("variant == 'none' and run == 7").reset_index(drop=True)
    pd.testing.assert_frame_equal(cosim.rerun(results, 7), stored)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"uncertain": {"operator.respons_time": ["1min"]}}, "Did you mean response_time"),
        ({"uncertain": {RESERVE: {"mean": 0.2, "sd": 0.1}}}, "out of range"),
        ({"uncertain": {"duration": ["2h", "3h"]}}, "Sweep it instead"),
        ({"sweep": {"keys": {DELAY: {"low": "1min", "high": 5}}}}, "different kinds"),
        ({"sweep": {"keys": {DELAY: ["1min"]}}, "uncertain": {DELAY: ["2min"]}}, "one of the two places"),
        (
            {"precision": {"relative": 0.1}, "events": [{"outage": {"random_branches": 1, "exhaustive": True}}]},
            "cannot stop",
        ),
        ({"sweep": {"keys": {"seed": [1, 2]}}}, "cannot vary"),
        ({"sweep": {"keys": {"start": ["01:00"]}}, "variants": {"a": {"start": "02:00"}}}, "one of the two places"),
    ],
)
def test_a_design_that_cannot_be_meant_is_refused(keys, message):
    with pytest.raises(cosim.InputError, match=message):
        cosim.load_scenario(two_lines(**keys))


def test_a_campaign_stops_at_the_first_look_that_is_precise_enough_and_stays_stopped(tmp_path):
    operator = {
        "cpcs": {"interface": "inappropriate", "training": "inadequate"},
        "response_time": "2min",
    }  # fails with 0.35
    scenario = two_lines(operator=operator, precision={"metric": "cascade_trips", "absolute": 0.06}, runs=5000)
    for _ in range(2):
        results = cosim.run(scenario, out=tmp_path, report=False)
        assert (len(results.runs), other_caveats(results)) == (
            309,
            [],
        )  # it takes about 260; the looks are at 197, 247, 309
    with pytest.warns(RuntimeWarning, match="not reached within 120 runs"):
        cosim.run(scenario, runs=120)


def test_quantiles_and_shortfalls_cover_those_of_an_exponential_with_and_without_weights():
    manifest, rng = {"scenario": {"confidence": 0.95, "variants": {"v": {}}}}, np.random.default_rng(1)
    for stretch in (1, 2):
        covered = []
        for _ in range(60):
            values = rng.exponential(stretch, 1000)
            runs = pd.DataFrame(
                {
                    "variant": "v",
                    "status": "ok",
                    "max_load_lost_mw": values,
                    "weight": stretch * np.exp(values / stretch - values),
                }
            )
            [row] = tails(runs, manifest, "max_load_lost_mw", [0.9]).itertuples()
            covered.append(
                (
                    row.quantile_low < math.log(10) < row.quantile_high,
                    row.expected_shortfall_low < math.log(10) + 1 < row.expected_shortfall_high,
                )
            )
            assert row.expected_shortfall_high - row.expected_shortfall_low < 2.5
        assert (np.mean(covered, axis=0) >= 0.88).all()


def test_a_quantile_beyond_what_the_runs_can_tell_has_no_upper_bound():
    [row] = cosim.run(two_lines(), runs=20).tails(levels=[0.99]).itertuples()
    assert (row.quantile, row.quantile_high, row.expected_shortfall_high) == (0, math.inf, math.inf)


@pytest.mark.parametrize("boost", [1, 20])
def test_intervals_cover_the_two_line_cfp_about_95_times_in_100(boost):
    # Runs are independent, so 40 stretches of one campaign serve as 40 seeds; benchmarks/intervals.py takes many more.
    runs = cosim.run(two_lines(operator={"response_time": "2min"}, sampling={"error_boost": boost}), runs=4000).runs
    trips, heaviest = (runs.cascade_trips * runs.weight).to_numpy(), runs.weight.max()
    intervals = [mean_of(Sample.of(stretch, heaviest), 0.95) for stretch in trips.reshape(40, 100)]
    assert sum(low <= 0.014 <= high for _, low, high in intervals) >= 36
    whole = mean_of(Sample.of(trips, heaviest), 0.95)
    assert whole.high - whole.low == pytest.approx(0.0076 if boost == 1 else 0.002, rel=0.15)


def test_boosted_faults_and_outages_are_weighted_back():
    faults = {"alarm_processor_failure": {"per_year": 87.6}}
    scenario = two_lines(
        reliability={"faults": faults, "branches": {"per_year": 43.8, "repair_time": "2h"}}, confidence=0.999
    )
    with pytest.warns(cosim.InputWarning):
        results = cosim.run({**scenario, "sampling": {"fault_boost": 40, "outage_boost": 10}}, runs=1500)
    faults = results.summary().set_index("metric").loc["scada_failures"]
    assert faults.low < 1 - math.exp(-0.01) < faults.high < 0.017  # unboosted, it would reach 0.021
    assert results.runs.weight.mean() == pytest.approx(1, abs=0.06)
    assert 600 < faults.effective_runs < 1000


def test_a_boosted_interval_allows_for_a_cause_that_is_not_boosted():
    # Besides the errors, 1.2 % of the responses are too slow. Most campaigns this small see none of those.
    scenario = cosim.load_scenario(
        two_lines(operator={"response_time": {"median": "3min", "p95": "12min"}}, sampling={"error_boost": 20})
    )
    rows = [
        cosim.run(scenario, runs=60, seed=seed).summary().set_index("metric").loc["cascade_trips"] for seed in range(12)
    ]
    assert sum(row.low < 0.0261 < row.high for row in rows) >= 11


def test_morris_gives_a_linear_keys_effect_over_its_whole_range():
    pytest.importorskip("SALib")
    sweep = {"design": "morris", "points": 2, "keys": {"duration": {"low": "1h", "high": "2h"}}}
    assert cosim.run(two_lines(**ALONE, sweep=sweep), runs=1).sensitivity().mean_effect[0] == pytest.approx(110)


def test_a_sweep_of_several_variants_pairs_them_at_each_point():
    scenario = two_lines(variants={"perfect": {}, "none": ALONE}, sweep={"keys": {"duration": ["1h", "2h"]}})
    assert energies(cosim.run(scenario, runs=1)).difference.tolist() == pytest.approx([0, 0, 71.5, 181.5])
