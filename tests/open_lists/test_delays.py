"""Every form of a delay, against SciPy, at every key that takes one."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import of_kind, play, through_a_folder, two_lines

import cosim
from cosim.engine.simulation import simulate
from cosim.engine.world import build_worlds
from cosim.scenario.load import load
from cosim_agents import Component, Delay, Parameters

pytestmark = pytest.mark.filterwarnings("ignore")
CUT = stats.truncnorm(-100 / 7 / (100 / 3), np.inf, loc=100 / 7, scale=100 / 3)


def read(given):
    return cosim.load_scenario(two_lines(operator={"response_time": given})).setups["base"].posts[0].response_time


@pytest.mark.parametrize(
    ("given", "oracle"),
    [
        ({"shape": 1.7, "scale": "3min"}, stats.weibull_min(1.7, scale=180)),
        ({"distribution": "Weibull", "shape": 0.5, "scale": "1min"}, stats.weibull_min(0.5, scale=60)),
        ({"scipy": "gamma", "shapes": {"a": 2}, "scale": "90s", "loc": "1min"}, stats.gamma(2, 60, 90)),
        ({"scipy": "rayleigh", "scale": "2min"}, stats.rayleigh(scale=120)),
        *(
            (own, own)
            for own in (stats.gamma(2, 60, 90), stats.lognorm(s=0.5, scale=200), stats.beta(2, b=3, scale=500))
        ),
        (CUT, CUT),
    ],
)
def test_quantiles_and_tails(given, oracle):
    delay, shares, times_s = read(given), [1e-9, 0.1, 0.5, 0.99], [0, 30, 200, 900, math.inf]
    assert [delay.quantile(u) for u in shares] == pytest.approx(oracle.ppf(shares), abs=1e-5)
    assert [delay.chance_above(s) for s in times_s] == pytest.approx(oracle.sf(times_s), abs=1e-7)


def test_samples_in_each_form(tmp_path):
    (tmp_path / "a.csv").write_text("Drill of March (s)\n\nwho;Response time (min)\nA;1,5\nB;5\nC;0,5\nD;1,5\n")
    (tmp_path / "b.csv").write_text("noticed_s,done_s\n1,90\n2,300\n3,30\n4,90\n")
    seconds = [90, 300, 30, 90]
    for given in (
        ["90s", "5min", "30s", "1.5min"],
        pd.Series(pd.to_timedelta(seconds, unit="s")),
        {"table": tmp_path / "a.csv"},
        {"table": tmp_path / "b.csv", "column": "done_s"},
    ):
        delay, shares, times_s = read(given), [0.01, 0.26, 0.74, 0.76, 0.999], [10, 30, 90, 299, 300]
        assert [delay.quantile(u) for u in shares] == np.quantile(seconds, shares, method="inverted_cdf").tolist()
        assert [delay.chance_above(s) for s in times_s] == stats.ecdf(seconds).sf.evaluate(times_s).tolist()


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"shape": 2}, "weibull distribution takes shape and scale"),
        ({"shape": 2, "scale": 90}, "90 has no unit"),
        ([90, 120], "90 has no unit"),
        (np.array([90.0, 120.0]), "90.0 has no unit"),
        ([], "empty"),
        ({"scipy": "gama", "scale": "1min"}, "no continuous distribution gama.*gamma"),
        ({"scipy": "gamma", "scale": "1min"}, "gamma takes the shapes a"),
        (stats.gamma(-1), "out of their range"),
        (stats.gamma([1, 2]), "array"),
        (stats.gamma(2, loc=-5), "negative"),
        (stats.norm(180, 30), "can be negative"),
        (stats.gamma, "frozen continuous"),
        (stats.poisson(3), "frozen continuous"),
        (stats.rv_histogram(np.histogram([1, 2, 3]))(), "frozen continuous"),
        (stats.Uniform(a=1, b=2), "frozen continuous"),
    ],
)
def test_mistakes_are_refused_with_their_key(given, says):
    with pytest.raises(cosim.InputError, match=f"operator.response_time.*{says}"):
        read(given)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("time\n1\n", "unit"),
        ("time_s\n", "no rows"),
        ("time_s\n5\n-1\n", "3.*at least 0"),
        ("time_s\n5\n1e30\n", "3.*thousand years"),
        ("who,time_s\nA,5\nB,\n", "3.*time_s"),
        ("who,time_s\nA,5\nB,7\nTotal:,12\n", "4.*no sample"),
        ("noticed_s,done_s\n1,2\n", "several columns hold times"),
        ("time_s,finished\n90,true\n600,false\n", "3.*not finished"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, says):
    (tmp_path / "times.csv").write_text(text)
    with pytest.raises(cosim.InputError, match=f"times.csv.*{says}"):
        read({"table": tmp_path / "times.csv"})


class Waiting(Component):
    class Parameters(Parameters):
        time: Delay

    def start(self):
        self.after(self.parameters.time, lambda: self.record("done", 1))


def every_key(delay):
    """Variants, of which each has the delay at one key."""
    slow = {"name": "it", "failure": "I1", "consequence": "delay"}
    poor = {"training": "inadequate", "available_time": "continuously_inadequate"}
    erring = {"cognition": {"use": "cream", "steps": [slow]}, "cpcs": poor}
    out = [{"at": "1min", "outage": "1-2#1", "duration": "1h"}]
    restoring = {"events": out, "restoration.task_time": "1min"}
    blackout = {**restoring, "events": [{"outage": {"substations": ["1"]}, "duration": "10min"}]}
    tripping = {**restoring, "operator.response_time": "1h", "restoration.step_percent": 100}
    procedure = {"use": "procedure", "errors": []}
    return {
        "response_time": {"operator.response_time": delay},
        "member": {"operator.crew": [{"response_time": delay}]},
        "error_delay": {"operator": erring | {"gate": "per_step", "error_delay": delay}},
        "recovery": {"operator": erring | {"error_recovery": "reannunciation", "error_recovery_time": delay}},
        "check_time": {"operator.supervisor.check_time": delay},
        "outage": {"events.0.duration": delay},
        "fault": {"events": [{"fault": "mtu_failure", "duration": delay}]},
        "storm": {"events": [{"storm": {"factor": 2}, "duration": delay}], "reliability.branches.per_year": 1e-9},
        "battery": {**blackout, "scada.battery": delay},
        "latency": {"scada.latency": delay},
        "task_time": {**restoring, "restoration.task_time": delay},
        "retry_after": {**restoring, "operator": erring, "restoration.retry_after": delay},
        "reclose_delay": {**tripping, "restoration.reclose_delay": delay},
        "restart_time": {**blackout, "restoration.restart_time": delay},
        "black_start_time": {**blackout, "operator.cognition": "none", "restoration.black_start_time": delay},
        "redispatch_delay": {**blackout, "load.redispatch_delay": delay},
        "travel_time": {
            **restoring,
            "events": [*out, {"fault": "rtu_failure", "element": "1"}],
            "restoration.travel_time": delay,
        },
        "sensing": {"operator.human.sensing.delay": delay},
        "social": {
            "events.0.outage": {"branches": "1-2#1", "units": "G2"},
            "operator.human.social.approval_time": delay,
        },
        "rules": {"operator.human.rules": {"slight_percent": 150, "watch_time": delay}},
        "action": {"operator.human.action.time_per_move": delay},
        "procedure": {"operator.cognition": procedure | {"action_times": {"hPlan": delay}}},
        "plug_in": {"components.own": {"use": Waiting, "time": delay}},
    }


def test_each_form_acts_at_every_key(tmp_path):
    (tmp_path / "times.csv").write_text("time_s\n437\n")

    def logs(delay):
        worlds = build_worlds(load(two_lines(duration="4h", variants=(variants := every_key(delay)))))
        played = [simulate(world, 1, 0) for world in worlds]
        assert [error for _, _, error in played if error] == []
        times_s = ([round(event.time_s, 1) for event in events] for events, _, _ in played)
        return dict(zip(variants, times_s, strict=True))

    fixed = logs("437s")
    assert [key for key, log in logs("400s").items() if log == fixed[key]] == []
    for delay in (
        {"table": tmp_path / "times.csv"},
        {"shape": 1e7, "scale": "437s"},
        stats.beta(2, 2, 437, 1e-4),
    ):
        assert logs(delay) == fixed


def test_a_plug_in_draws_from_the_distribution():
    delay, stream = Delay.model_validate({"shape": 1.7, "scale": "3min"}), np.random.default_rng(1)
    assert stats.kstest([delay.draw(stream) for _ in range(2000)], stats.weibull_min(1.7, scale=180).cdf).pvalue > 0.01


def test_a_pause_before_another_try_lasts_a_second_at_least():
    operator = {"cognition": "cream", "error_recovery": "reannunciation"}
    with pytest.raises(cosim.InputError, match=r"error_recovery_time: .*at least 1s"):
        load(two_lines(operator=operator | {"error_recovery_time": "0s"}))
    setup = load(two_lines(operator=operator | {"error_recovery_time": ["0s"]})).setups["base"]
    assert setup.settings.operator.error_recovery_time.quantile(0.5) == 1


@pytest.mark.parametrize("operator", [{"cognition": "perfect"}, {"cognition": "perfect", "response_time": "2min"}])
def test_tables_and_objects_can_be_uncertain_and_need_only_the_folder(tmp_path, operator):
    (tmp_path / "times.csv").write_text("time_s\n100\n")
    uncertain = {"operator.response_time": [{"table": str(tmp_path / "times.csv")}, stats.uniform(200, 1e-3)]}
    results = through_a_folder(two_lines(operator=operator, uncertain=uncertain), tmp_path / "out", runs=6)
    (tmp_path / "times.csv").unlink()
    logs = pd.concat(cosim.rerun(results, run) for run in range(6)).set_index("kind").time_s
    assert set((logs["command"].to_numpy() - logs["assessment"].to_numpy()).round()) == {100, 200}


def test_an_injected_event_takes_them_too(tmp_path):
    (tmp_path / "times.csv").write_text("time_s\n100\n")
    run = cosim.Simulation(two_lines(events=[]))
    run.inject({"outage": "1-2#1", "duration": {"table": str(tmp_path / "times.csv")}})
    run.inject({"fault": "mtu_failure", "duration": stats.uniform(200, 1e-3)})
    run.run_until("1h")
    run.save(tmp_path / "out")
    (tmp_path / "times.csv").unlink()
    again = cosim.rerun(cosim.load_results(tmp_path / "out"), 0)
    assert again.query("kind in ('repair', 'fault_end')").time_s.round().tolist() == [100, 200]


def test_a_tail_beyond_all_time_never_ends():
    assert of_kind(play(two_lines(operator={"response_time": stats.pareto(1e-5, scale=60)})), "trip")
