"""Morris's effects and the spread that uncertain keys cause, on a loss that is linear in each key."""

import json

import numpy as np
import pytest
from support import DATA, command, two_lines

import cosim
from cosim.scenario.keys.designs import Sweep
from cosim.scenario.sweep import _paths

DELAY, RESERVE = "protection.overload_delay", "grid.primary_reserve"
ALONE = {"operator": {"cognition": "none"}}
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def morris(keys, points=6):
    pytest.importorskip("SALib")
    return cosim.run(two_lines(**ALONE, sweep={"design": "morris", "points": points, "keys": keys}), runs=1)


def test_the_effect_of_two_listed_values_is_their_difference():
    pytest.importorskip("SALib")
    found = cosim.run(DATA / "statistics" / "morris.yaml").sensitivity()
    assert found.mean_effect.tolist() == pytest.approx([-110 / 6, 27.5])


@pytest.mark.parametrize("minutes", [[10, 15, 20], [20, 10], [10, 11, 12, 20], [10, 12, 14, 18, 20], [*range(10, 21)]])
def test_every_listed_value_is_run_and_the_effect_is_that_of_the_whole_range(minutes):
    results = morris({DELAY: [f"{own}min" for own in minutes], "scada.latency": ["1s"]})
    assert set(results.sweep()[DELAY]) == {60 * own for own in minutes}
    found = results.sensitivity()
    assert found.mean_effect.tolist() == pytest.approx([-110 / 6, 0])
    assert found.effect_sd.tolist() == pytest.approx([0, 0], abs=1e-9)


def test_words_and_whole_numbers_have_their_plain_effects():
    pytest.importorskip("SALib")
    keys = {"operator.cognition": ["perfect", "none"], "operator.crew": {"low": 1, "high": 2, "whole": True}}
    results = cosim.run(two_lines(sweep={"design": "morris", "points": 3, "keys": keys}), runs=1)
    assert results.sensitivity().mean_effect.tolist() == pytest.approx([71.5, 0])
    assert results.manifest["sweep"]["ranges"] == {"operator.cognition": 0, "operator.crew": 1}


@pytest.mark.filterwarnings("ignore:not N-1 secure", "error:no point of the sweep")
def test_a_repeated_value_hides_no_effect():
    found = morris({DELAY: ["5min", "30min", "5min", "30min"]}, points=2).sensitivity()
    assert found.mean_effect.tolist() == pytest.approx([-110 * 25 / 60])


@pytest.mark.parametrize("count", [3, 4, 5, 6])
def test_every_two_words_meet_and_the_first_paths_run_them_all(count):
    pytest.importorskip("SALib")

    def steps(paths):
        sweep = Sweep.model_validate({"design": "morris", "keys": {"k": list("abcdef"[:count])}})
        return {frozenset(pair) for pair in np.reshape(_paths(sweep, paths, 1), (-1, 2))}

    assert len(steps(pairs := count * (count - 1) // 2)) == pairs
    assert len(frozenset.union(*steps((count + 1) // 2))) == count


def test_too_few_paths_for_a_list_are_warned_of():
    with pytest.warns(cosim.InputWarning, match=f"no point of the sweep has {DELAY} at"):
        morris({DELAY: [f"{own}min" for own in range(1, 9)]}, points=2)


def test_over_ranges_the_effects_are_salibs():
    results = morris({DELAY: {"low": "0s", "high": "50min"}, RESERVE: {"low": 0, "high": 0.8}}, points=12)
    from SALib.analyze.morris import analyze

    levels = (np.array([point["quantiles"] for point in results.manifest["sweep"]["points"].values()]) * 4 - 0.5) / 3
    problem = {"num_vars": 2, "names": [DELAY, RESERVE], "bounds": [[0, 1]] * 2}
    theirs = analyze(problem, levels, results.runs.energy_not_served_mwh.to_numpy() * 4 / 3, num_resamples=1000, seed=1)
    ours = results.sensitivity()
    for name, column in (("mu", "mean_effect"), ("mu_star", "mean_absolute_effect"), ("sigma", "effect_sd")):
        assert ours[column].tolist() == pytest.approx(list(theirs[name]))
    for half in (
        ours.mean_absolute_effect_high - ours.mean_absolute_effect,
        ours.mean_absolute_effect - ours.mean_absolute_effect_low,
    ):
        assert list(half) == pytest.approx(list(theirs["mu_star_conf"]), rel=0.1)


def test_a_list_that_mixes_scales_is_recorded_as_it_is_written():
    results = cosim.run(two_lines(**ALONE, sweep={"keys": {RESERVE: ["50%", "0.6"]}}), runs=1)
    assert set(results.sweep()[RESERVE]) == {"50%", "0.6"}


def test_the_spread_that_a_key_causes_is_shown_beside_the_mean(tmp_path):
    arguments = "run", DATA / "statistics" / "uncertain.yaml", "--out", tmp_path, "--jobs", 1, "--runs", 600
    [row] = json.loads(command(*arguments, "--json").stdout)["uncertainty"]["energy_not_served_mwh"]
    assert (row["least"], row["most"]) == pytest.approx((110 * 25 / 60, 110 * 50 / 60), abs=0.8)
    assert row["sd"] == pytest.approx(110 * 25 / 60 / 12**0.5, rel=0.05)
    assert (row["least_at"], row["most_at"]) == ("29min 41s", "5min 19s")
    assert f"{row['least']:.2f} at about" in command(*arguments, "--no-report").stdout
    assert command("report", tmp_path).exit_code == 0
    assert "Greatest mean" in (tmp_path / "report.html").read_text("utf-8")


def test_chance_is_not_taken_for_a_keys_spread_and_listed_values_have_their_own_means():
    cpcs = {"training": "inadequate", "interface": "inappropriate"}  # fails with 0.35
    uncertain = {"scada.latency": {"low": "0s", "high": "1s"}, "operator.cognition": ["cream", "perfect", "none"]}
    scenario = two_lines(operator={"cpcs": cpcs, "response_time": "2min"}, uncertain=uncertain, keep_events="losses")
    results = cosim.run(scenario, runs=300, seed=2)
    latency, cognition = results.uncertainty().itertuples()
    assert (latency.is_clear, latency.sd < 7) == (False, True)
    assert (cognition.least, cognition.least_at, cognition.most_at, cognition.is_clear) == (0, "perfect", "none", True)
    assert cognition.most == pytest.approx(71.5)
    assert cognition.sd == pytest.approx(71.5 * np.std([0, 0.35, 1]), rel=0.1)
    served = results.uncertainty("min_served_percent").iloc[1]
    assert (served.least, served.least_at, served.most) == (pytest.approx(100 * 20 / 130), "none", 100)


def test_the_spread_is_weighted():
    uncertain = {DELAY: ["5min", "35min"]}
    scenario = two_lines(operator={"response_time": "2min"}, uncertain=uncertain, sampling={"error_boost": 1000})
    [row] = cosim.run(scenario, runs=200).uncertainty().itertuples()
    exact_mwh = 0.014 * 110 * 24 / 60  # the runs' plain mean is 35 times that
    assert row.least == pytest.approx(exact_mwh, rel=0.3)
    assert row.least_low < exact_mwh < row.least_high
