"""A relay of one's own, against the closed form of the IEC standard inverse curve."""

import math
from pathlib import Path

import pytest
from support import chain, feeders, of_kind, play, story, through_a_folder

import cosim
from cosim_agents import Cognition, Relay

EXAMPLES = Path(__file__).parents[2] / "agents" / "examples"
INVERSE = f"{EXAMPLES}/inverse_time.py:InverseTime"
pytestmark = pytest.mark.filterwarnings("ignore")


def iec_s(multiple, multiplier=10):
    return multiplier * 0.14 / (multiple**0.02 - 1)


def study(folder, relay, loads_mw=(130,), **keys):
    """After a minute, each load hangs on one line of 100 MVA."""
    return {
        "grid": feeders(folder, loads_mw),
        "duration": "1h",
        "events": [{"at": "1min", "outage": f"1-{bus}#1"} for bus in range(2, len(loads_mw) + 2)],
        "operator": {"cognition": "none"},
        "protection": {"relay": relay},
        **keys,
    }


def trips(events):
    return {event.element: event.time_s for event in of_kind(events, "trip")}


def test_each_branch_trips_on_the_curve(tmp_path):
    events = play(study(tmp_path, {"use": INVERSE, "time_multiplier": 10}, (110, 150, 190)))
    expected = {"1-2#2": 60 + iec_s(1.1), "1-3#2": 60 + iec_s(1.5), "1-4#2": 60 + iec_s(1.9)}
    assert trips(events) == pytest.approx(expected, abs=1e-4)
    assert chain(events, of_kind(events, "trip")[0]) == ["trip", "overload", "outage"]


class Slow(Relay):
    def time_to_trip_s(self, branch, loading_percent):
        return iec_s(loading_percent / self.pickup_percent)


def test_the_shares_of_two_loadings_add_up_below_the_rating_too(tmp_path):
    class Early(Slow):
        def __init__(self):
            self.pickup_percent = 60

    left = 1 - 60 / iec_s(65 / 60)
    assert trips(play(study(tmp_path, Early))) == pytest.approx({"1-2#2": 60 + left * iec_s(130 / 60)}, abs=1e-4)
    results = through_a_folder(study(tmp_path, Early, events=[]), tmp_path / "out", runs=1)
    assert results.events.query("kind == 'trip'").time_s.tolist() == pytest.approx([iec_s(65 / 60)] * 2, abs=1e-4)


@pytest.mark.parametrize(
    ("reset_s", "kept"), [(0, 0), (1000, 100 / iec_s(1.3) - 0.1), (50, 0), (math.inf, 100 / iec_s(1.3))]
)
def test_it_winds_back_while_the_overload_is_gone(tmp_path, reset_s, kept):
    class Disc(Slow):
        def time_to_reset_s(self, branch, loading_percent):
            return reset_s

    events = [{"at": "60s", "outage": "1-2#1"}, {"at": "160s", "repair": "1-2#1"}, {"at": "260s", "outage": "1-2#1"}]
    log = play(study(tmp_path, Disc, events=events))
    assert story(log, "overload", "overload_end") == [
        "60 overload 1-2#2",
        "160 overload_end 1-2#2",
        "260 overload 1-2#2",
    ]
    assert trips(log) == pytest.approx({"1-2#2": 260 + (1 - kept) * iec_s(1.3)}, abs=1e-4)


def test_other_branches_keep_the_scenarios_model(tmp_path):
    class One(Slow):
        def guards(self, branch):
            return branch.startswith("1-3")

    assert trips(play(study(tmp_path, One, (130, 130)))) == pytest.approx({"1-3#2": 60 + iec_s(1.3), "1-2#2": 1260})


def test_the_operator_is_shown_the_time_that_it_leaves(tmp_path):
    class Noting(Cognition):
        def failure_probability(self, situation):
            self.record("due", situation.time_s + situation.time_left_s)
            return 1.0

    [due] = of_kind(play(study(tmp_path, Slow, operator={"cognition": Noting})), "record")
    assert due.value == pytest.approx(60 + iec_s(1.3), abs=4.5)  # a scan and its latency


@pytest.mark.parametrize("never", [math.inf, 1e308])
@pytest.mark.parametrize("cognition", ["cream", "intent", "procedure"])
def test_operators_work_on_an_overload_that_would_never_trip(tmp_path, cognition, never):
    class Never(Relay):
        def time_to_trip_s(self, branch, loading_percent):
            return never

    operator = {"cognition": cognition, "human": True, "response_time": ["0s", "1min"]}
    results = through_a_folder(study(tmp_path, Never, operator=operator), tmp_path / "out")
    assert {"command", "trip"} & set(results.events.kind) == {"command"}


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("return float('nan')", "returned nan, which is no number of seconds. See mine.py, line 3"),
        ("return -1", "returned -1, which is no number of seconds. See mine.py, line 3"),
        ("return '5min'", "returned '5min', which is no number of seconds. See mine.py, line 3"),
        ("return numpy.ones(2)", "which is no number of seconds. See mine.py, line 3"),
        ("pass", "returned None, which is no number of seconds. See mine.py, line 3"),
        ("return 1 / 0", "Mine raised ZeroDivisionError: division by zero (mine.py, line 4)"),
        ("return 5\n    def guards(self, branch): return 'yes'", "True or False. See mine.py, line 5"),
        (
            "return 5\n    def guards(self, branch): return branch == '2-1'",
            "guards no branch. They have names such as 1-2#1",
        ),
        ("return 5\n    pickup_percent = float('nan')", "no pickup_percent. See mine.py, line 2"),
        ("return 5\n    def time_to_reset_s(self, b, l): return -5", "no number of seconds. See mine.py, line 5"),
    ],
)
def test_a_bad_answer_names_the_file_and_line(tmp_path, body, says):
    (tmp_path / "mine.py").write_text(
        "import cosim_agents, numpy\nclass Mine(cosim_agents.Relay):\n"
        f"    def time_to_trip_s(self, branch, loading_percent):\n        {body}\n"
    )
    assert says in cosim.run(study(tmp_path, f"{tmp_path}/mine.py:Mine"), runs=1).runs.error[0]


def test_a_relay_without_a_curve_is_refused_on_loading(tmp_path):
    class Empty(Relay):
        pass

    with pytest.raises(cosim.InputError, match=r"time_to_trip_s.*test_own_relay.py, line"):
        cosim.run(study(tmp_path, Empty), runs=1)


def test_its_parameter_can_be_uncertain_and_swept(tmp_path):
    key = "protection.relay.time_multiplier"
    drawn = through_a_folder(study(tmp_path, INVERSE, uncertain={key: {"low": 1, "high": 9}}), tmp_path / "a")
    swept = through_a_folder(study(tmp_path, INVERSE, sweep={"keys": {key: [2, 5]}}), tmp_path / "b", runs=1)
    for results, values in ((drawn, drawn.events.query("kind == 'parameter'").value), (swept, [2, 5])):
        times_s = results.events.query("kind == 'trip'").time_s.tolist()
        assert times_s == pytest.approx([60 + iec_s(1.3, value) for value in values])


def test_the_example_loses_more_with_the_faster_relay():
    lost = (
        cosim.run(EXAMPLES / "inverse_time.yaml", runs=20, jobs=1).runs.groupby("variant").energy_not_served_mwh.mean()
    )
    assert lost["fast"] > 1.5 * lost["slow"]
