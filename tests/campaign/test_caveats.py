"""What the runs show to be amiss is said, and a sound campaign gets no caveat."""

import pytest
from support import DATA, command, feeders, other_caveats, two_lines, write_scenario

import cosim
from cosim.report.wording import telling_metrics
from cosim_agents import Cognition

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::cosim.InputWarning")
ALONE = {"operator": {"cognition": "none"}}
SHEDDING = {
    "grid": {"case": DATA / "statistics" / "must_shed.m", "flow": "dc"},
    "events": [{"outage": "1-2#2"}],
    "operator": {"cognition": "perfect", "response_time": "2min"},
}


def caveats(scenario, runs=3):
    return " | ".join(other_caveats(cosim.run(scenario, runs=runs)))


def test_a_sound_campaign_has_none():
    assert caveats(two_lines(variants={"perfect": {}, "nobody": ALONE})) == ""


def test_a_recovery_that_outlasts_its_run_is_censored():
    scenario = DATA / "statistics" / "censored.yaml"
    assert "3 of 3 runs ended before their recovery did" in caveats(scenario)
    longer = cosim.run(cosim.load_scenario(scenario, {"duration": "24h"}))
    assert (longer.caveats(), longer.runs.time_to_recover_s.mean()) == ([], pytest.approx(37030, abs=1))


@pytest.mark.parametrize(
    ("usually", "key", "values"),
    [
        (None, "restoration.enabled", [True, False]),
        (True, "Restoration.Enabled", ["yes", "no"]),
        (False, "restoration", [True, False]),
        (None, "restoration", [{"step_percent": 9}, {"enabled": False}]),
    ],
)
def test_recovery_is_censored_in_the_runs_that_draw_restoration(usually, key, values):
    results = cosim.run(SHEDDING | {"restoration": usually, "uncertain": {key: values}}, runs=7)
    drawn = results.events.query("kind == 'parameter'").detail
    restoring = (~drawn.str.contains("false|no", case=False)).sum()
    assert 0 < restoring < 7
    assert f"{restoring} of 7 runs ended before their recovery did" in " ".join(results.caveats())
    assert "time_to_recover_s" in telling_metrics(results.summary(), results.manifest)


def test_an_uncertain_key_of_restoration_turns_it_on():
    assert "3 of 3 runs ended before" in caveats(SHEDDING | {"uncertain": {"restoration.step_percent": [5, 10]}})


def test_runs_that_fail_only_with_an_alarm_bias_the_rest(tmp_path):
    class Faint(Cognition):
        def failure_probability(self, situation):
            raise ValueError("fainted")

    events = [{"outage": {"random_branches": 1, "exhaustive": True}}]
    scenario = two_lines(grid=feeders(tmp_path, [130, 50, 50, 50]), events=events, operator={"cognition": Faint})
    assert "base (25 % failed) are biased" in (said := caveats(scenario, 8))
    assert "100 % of the failed runs had an alarm, and 0 % of the others" in said
    assert "biased" not in caveats(two_lines(operator={"cognition": Faint}))  # there are no figures


def test_a_study_without_an_alarm_says_so_unless_that_is_meant():
    grid = {"case": str(DATA / "two_lines.m")}
    assert "no alarm sounded in any of the 3 runs" in caveats(two_lines(grid=grid | {"load_scale": 0.5}))
    assert caveats(two_lines(grid=grid | {"ratings": "unlimited"})) == ""


def test_a_variant_whose_runs_all_equal_the_baselines_is_named():
    variants = {"usual": {}, "reserve": {"grid.primary_reserve": 0.5}, "night": {"start": "02:00"}, "nobody": ALONE}
    reserve, night = other_caveats(cosim.run(two_lines(operator={}, variants=variants), runs=3))
    assert reserve.startswith("every run of reserve comes out as that of usual does. What it changes is never read")
    assert night.startswith("every run of night comes out as that of usual does. Its chances of error differ")


@pytest.mark.parametrize("design", ["grid", "sobol", "morris"])
def test_a_swept_key_that_changes_no_run_is_named(design):
    pytest.importorskip("SALib")
    keys = {"protection.overload_delay": {"low": "5min", "high": "9min"}, "scada.latency": {"low": "1s", "high": "2s"}}
    said = caveats(two_lines(**ALONE, sweep={"design": design, "points": 2, "keys": keys}), 1)
    assert said.startswith("no run of the sweep changes with scada.latency.")
    assert "|" not in said


def test_in_a_sweep_a_variant_is_set_against_the_baseline_at_every_point():
    variants = {"a": {}, "same": {"scada.latency": "1s"}, "less": {"grid.primary_reserve": 0}}
    sweep = {"keys": {"protection.overload_delay": ["5min", "9min"]}}
    [said] = other_caveats(cosim.run(two_lines(**ALONE, variants=variants, sweep=sweep), runs=1))
    assert said.startswith("every run of same comes out as that of a does")


def test_a_procedure_that_saturates_during_its_runs_is_a_caveat(tmp_path):
    poor = {"training": "inadequate", "procedures": "inappropriate", "working_conditions": "incompatible"}
    poor |= {"organisation": "deficient", "crew_collaboration": "deficient", "interface": "inappropriate"}
    scenario = two_lines(operator={"cognition": "procedure", "cpcs": poor}, start="02:00", runs=2)
    printed = command("run", write_scenario(tmp_path, scenario), "--out", tmp_path / "out", "--no-report").stderr
    assert "saturated at 1 in the procedure's task model in some runs: 2 of base" in printed
