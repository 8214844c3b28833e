"""Trip levels, the thermal relay and trees, against their closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from support import chain, feeders, of_kind, play, story, through_a_folder, two_lines, world, write_case, write_scenario

import cosim
from cosim import InputError
from cosim.engine.simulation import Model, play_out, simulate
from cosim.report.replay.frames import Recorder
from cosim.scenario.load import load
from cosim.statistics.verdicts import judge
from cosim_agents import Cognition, Relay

THERMAL = {"model": "thermal", "time_constant": "10min", "trip_percent": 110}
NOBODY = {"cognition": "none"}


def in_dc(protection, **keys):
    """Each line is at exactly 65 %, and after a minute the second is alone, at 130 %."""
    scenario = two_lines(**{"operator": NOBODY, "protection": protection} | keys)
    scenario["grid"]["flow"] = "dc"
    return scenario


def lines(folder, count, load_mw, protection, spare_mw=0, **keys):
    """Lines of 100 MVA share a load, beside which a unit may stand by."""
    units = [(1, load_mw, 1000), *[(2, 0, spare_mw)] * bool(spare_mw)]
    case = write_case(folder, [(1, 0), (2, load_mw)], units, [(1, 2, 100)] * count)
    return two_lines(grid={"case": case, "flow": "dc"}, protection=protection, **keys)


def warming_s(start, loading, level, time_constant_s=600):
    return time_constant_s * math.log((loading**2 - start**2) / (loading**2 - level**2))


def after(start, loading, seconds):
    """The steady loading that is as warm as the conductor then is."""
    return math.sqrt(loading**2 + (start**2 - loading**2) * math.exp(-seconds / 600))


def trips(events):
    return [(approx(e.time_s, abs=1e-4), e.element, e.detail) for e in of_kind(events, "trip")]


def outage(number, at, lasting=None):
    return {"at": at, "outage": f"1-2#{number}", "duration": lasting}


@pytest.mark.parametrize(("flow", "solver"), [("dc", "fast"), ("ac", "fast"), ("ac", "pandapower")])
def test_a_conductor_warms_from_the_base_case(flow, solver):
    scenario = two_lines(operator=NOBODY, protection=THERMAL)
    scenario["grid"] |= {"flow": flow, "solver": solver}
    own = world(scenario)
    events = simulate(own, 1, 0).events
    [overload], [trip] = of_kind(events, "overload"), of_kind(events, "trip")
    assert trip.time_s == approx(60 + warming_s(own.base.flows.loading_percent[1], overload.value, 110))
    assert chain(events, trip) == ["trip", "overload", "outage"]


def test_it_remembers_steps_up_and_down_even_below_the_rating(tmp_path):
    steps = [outage(1, "1min"), outage(2, "5min", "1min"), outage(2, "15min")]
    events = play(lines(tmp_path, 3, 180, THERMAL, operator=NOBODY, events=steps))
    warmth = after(after(after(60, 90, 240), 180, 60), 90, 540)
    assert trips(events) == [(900 + warming_s(warmth, 180, 110), "1-2#3", "overload")]


def test_it_cools_while_it_is_open():
    events = play(
        in_dc(THERMAL, events=[outage(2, "1min", "10min"), outage(1, "661s")]),
        {"protection.branches.1-2#1.trip_percent": 140},
    )
    assert trips(events) == [(661 + warming_s(after(after(65, 0, 600), 65, 1), 130, 110), "1-2#2", "overload")]


@pytest.mark.parametrize(
    ("protection", "lasts_s"),
    [
        ({"model": "thermal"}, warming_s(65, 130, 100, 720)),
        ({"trip_percent": 125}, 1200),
        ({"trip_percent": "emergency", "instant_percent": 110}, 0),
        ({"model": "overload_integral", "trip_percent": 120}, 300 * (180 - 120) / (130 - 120)),
        ({"branches": {"2-1#2": THERMAL}}, warming_s(65, 130, 110)),
        (THERMAL | {"branches": {"1-2#2": {"time_constant": "5min"}}}, warming_s(65, 130, 110, 300)),
        (THERMAL | {"branches": {"1-2#2": {"model": "definite_time", "overload_delay": "7min"}}}, 420),
        (THERMAL | {"branches": {"1-2#1": {"model": "definite_time", "trip_percent": 150}}}, warming_s(65, 130, 110)),
    ],
)
def test_the_branch_lasts_as_its_settings_say_and_the_operator_is_told_so(protection, lasts_s):
    told = []

    class Idle(Cognition):
        def failure_probability(self, situation):
            told.append(situation.time_left_s)
            return 1.0

    events = play(in_dc(protection, operator={"cognition": Idle}, scada={"scan_period": 0, "latency": 0}))
    assert trips(events) == [(60 + lasts_s, "1-2#2", "overload")]
    assert told == [approx(lasts_s)] * bool(lasts_s)


@pytest.mark.parametrize("model", ["definite_time", "overload_integral", "thermal"])
def test_an_overload_at_the_trip_level_alarms_and_never_trips(model):
    events = play(in_dc({"model": model, "trip_percent": 130, "instant_percent": 110}, duration="1y"))
    assert story(events, "overload", "alarm", "trip") == ["60 overload 1-2#2", "60.5 alarm 1-2#2"]


@pytest.mark.parametrize(
    ("trip_percent", "spare_mw", "redispatch_mw", "shed_mw"),
    [(100, 10, 10, 25), (120, 10, 10, 6), (120, 15, 15, 0), (140, 10, 10, 0), (120, 100, 35, 0)],
)
def test_units_move_for_the_rating_and_load_is_shed_only_for_the_trip_level(
    trip_percent, spare_mw, redispatch_mw, shed_mw, tmp_path
):
    events = play(lines(tmp_path, 2, 130, {"trip_percent": trip_percent}, spare_mw))
    assert [e.detail for e in of_kind(events, "command")] == [
        f"redispatch_mw={redispatch_mw:.1f} shed_mw={shed_mw:.1f}"
    ]
    assert not trips(events)


def test_load_is_shed_for_a_trip_that_can_be_prevented_although_the_rating_is_out_of_reach(tmp_path):
    buses, branches = [(1, 0), (2, 20), (3, 110)], [(1, 2, 100), (1, 2, 100), (2, 3, 500)]
    grid = {"case": write_case(tmp_path, buses, [(1, 130, 500)], branches), "flow": "dc"}
    scenario = two_lines(grid=grid, events=[{"fault": "rtu_failure", "element": "3"}, outage(1, "1min")])
    assert not of_kind(play(scenario), "command")
    events = play(scenario, {"protection.trip_percent": 120})
    assert [e.value for e in of_kind(events, "load_shed")] == [approx(16)] and not trips(events)


def test_another_branch_is_loaded_beyond_its_rating_before_load_is_shed(tmp_path):
    buses, branches = [(1, 0), (2, 130), (3, 0)], [(1, 2, 100), (1, 2, 100), (3, 2, 10)]
    grid = {"case": write_case(tmp_path, buses, [(1, 130, 500), (3, 0, 50)], branches), "flow": "dc"}
    events = play(two_lines(grid=grid, protection={"trip_percent": 120, "branches": {"3-2": {"trip_percent": 200}}}))
    assert [e.detail for e in of_kind(events, "command")] == ["redispatch_mw=16.0 shed_mw=0.0"]
    assert "given_wrongly" not in {own.verdict for own in judge(events, 3600, True)}


def test_an_overload_that_passes_its_trip_level_is_taken_up_again(tmp_path):
    (tmp_path / "load.csv").write_text("load_mw\n105\n130\n")
    load_keys = {"profile": str(tmp_path / "load.csv"), "step": "1h"}
    scenario = lines(tmp_path, 2, 130, {"trip_percent": 120}, load=load_keys, start="00:00", duration="2h")
    events = play(scenario)
    assert [e.kind for e in events if e.kind in ("no_remedy", "trip_level", "command", "trip")][:4] == [
        "no_remedy",
        "trip_level",
        "command",
        "trip_level",
    ]
    assert not trips(events)


def test_a_trip_names_the_change_that_took_it_past_its_level(tmp_path):
    steps = [outage(1, "1min"), outage(2, "10min")]
    events = play(lines(tmp_path, 3, 210, {"trip_percent": 120}, operator=NOBODY, events=steps))
    [trip] = of_kind(events, "trip")
    assert events[events[trip.cause].cause] is of_kind(events, "outage")[1]


def test_load_is_shed_for_a_relay_of_ones_own_whatever_the_trip_level(tmp_path):
    class Quick(Relay):
        def time_to_trip_s(self, branch, loading_percent):
            return 600

    events = play(lines(tmp_path, 2, 130, {"trip_percent": 140, "relay": Quick}))
    assert of_kind(events, "load_shed") and not trips(events)


@pytest.mark.parametrize("cognition", ["cream", "intent", "procedure"])
def test_every_operator_copes_with_endless_time(cognition):
    operator = {"cognition": cognition, "human": True, "response_time": {"median": "2min", "p95": "5min"}}
    events = play(in_dc({"trip_percent": 140}, operator=operator, ramps={"percent_per_min": 1}))
    assert of_kind(events, "command")[0].value == approx(10)  # ten minutes of its ramp
    assert of_kind(events, "overload_end")


def test_only_an_overload_that_would_trip_cuts_a_run_short(tmp_path):
    variants = {"tolerable": {"protection.trip_percent": 140}, "tree": {"protection.branches.1-2#2.tree_percent": 70}}
    scenario = in_dc(
        {"model": "thermal", "trip_percent": "emergency"}, duration="5min", variants={"due": {}} | variants
    )
    with pytest.warns(UserWarning):
        results = through_a_folder(scenario, tmp_path / "out", runs=1)
    assert results.runs.overloads_at_end.tolist() == [1, 1, 0]
    assert "1 of 3 runs ended with an overload standing" in " ".join(results.caveats())
    for variant in variants:
        assert cosim.replay(results, 0, variant=variant).is_file()


@pytest.mark.parametrize("model", ["definite_time", "thermal"])
def test_a_placed_tree_is_met_below_the_rating_without_an_alarm(model, tmp_path):
    protection = {"model": model, "time_constant": "10min", "branches": {"1-2#3": {"tree_percent": 44}}}
    events = play(lines(tmp_path, 3, 96, protection))
    assert trips(events) == [(60 + warming_s(32, 48, 44), "1-2#3", "tree")]
    assert chain(events, of_kind(events, "trip")[0]) == ["trip", "outage"] and not of_kind(events, "alarm")


def test_a_line_that_is_relieved_in_time_misses_its_tree_and_one_that_is_left_meets_it():
    class Blind(Cognition):
        def failure_probability(self, situation):
            return 1.0

    scenario = in_dc({"branches": {"1-2#2": {"tree_percent": 110}}}, operator={"cognition": "perfect"})
    assert not trips(play(scenario))
    events = play(scenario, {"operator.cognition": Blind})
    assert chain(events, of_kind(events, "trip")[0])[:2] == ["trip", "operator_error"]
    assert [own.verdict for own in judge(events, 3600, True)] == ["not_given"]


def test_a_tree_trips_through_the_breakers_and_only_once(tmp_path):
    tree = {"branches": {"1-2#3": {"tree_percent": 40}}}
    stuck = [{"fault": "breaker_stuck", "element": "1-2#3"}, outage(1, "1min")]
    assert [own[1:] for own in trips(play(lines(tmp_path, 3, 96, tree, events=stuck)))] == [
        ("1-2#3", "tree"),
        ("1-2#2", "backup"),
    ]
    events = play(lines(tmp_path, 3, 96, tree, restoration=True, duration="1d"))
    assert len(trips(events)) == len(of_kind(events, "reclose")) == 1


def test_the_chance_of_a_tree_has_its_closed_form_and_each_line_keeps_its_own(tmp_path):
    count, runs, trees = 20, 50, {"probability": 0.6, "min_percent": 30, "max_percent": 100}
    outages = [{"at": 0, "outage": f"1-{bus}#1"} for bus in range(2, count + 2)]
    scenario = two_lines(grid=feeders(tmp_path, [90] * count), events=outages, operator=NOBODY, duration="12min")
    scenario |= {"protection": {"trees": trees}}

    def met(changes, runs):
        own = world(scenario, changes)
        played = [simulate(own, 1, run) for run in range(runs)]
        assert {run.weight for run in played} == {1}
        return [{e.element: e.time_s for e in of_kind(run.events, "trip")} for run in played]

    found = met({}, runs)
    chance = 0.6 * (90**2 - 45**2) * (1 - math.exp(-1)) / (100**2 - 30**2)
    assert np.mean([len(own) for own in found]) / count == approx(chance, abs=3 * math.sqrt(chance / count / runs))
    assert all(name.endswith("#2") and time_s > 0 for own in found for name, time_s in own.items())
    otherwise = {"events": outages[::-1], "protection.model": "thermal", "sampling.fault_boost": 10}
    assert met(otherwise, 3) == [approx(own) for own in found[:3]]


def test_no_tree_is_met_in_the_base_case_or_by_a_transformer_or_a_cable():
    trees = {"probability": 1, "min_percent": 5, "max_percent": 100}
    scenario = {"grid": "rts24", "duration": "1y", "protection": {"trees": trees}, "operator": NOBODY}
    assert play(scenario) == []
    own, changes = world(scenario), {"events": [{"outage": ["2-6", "9-11", "12-23", "15-24"]}], "duration": "1h"}
    met = {e.element for run in range(10) for e in play(scenario, changes, run) if e.detail == "tree"}
    branches = own.layout.grid.branches
    others = {name for name, overhead in zip(branches.name, branches.overhead, strict=True) if not overhead}
    assert met and len(others) == 7 and not met & others


@pytest.mark.parametrize(
    ("written", "complaint"),
    [
        ("branches:\n    13-32: {trip_percent: 130}", "line 5: no branch 13-32.*13-23"),
        ("branches:\n    13-23: thermal\n    23-13: thermal", "line 6: 23-13 is given twice"),
        ("branches:\n    13-23: {tree_percent: 10}", r"line 5: 13-23 is at 4\d.\d % in the base case"),
        ("branches:\n    6-10: {tree_percent: 99}", "line 5: 6-10 is no overhead line"),
        ("trip_percent: 1.2", "line 4: .*1.2 is no trip level"),
        ("trip_percent: rateB", "line 4: .*or emergency"),
        ("time_constant: 0s", "line 4: .*above 0"),
        ("trees: {min_percent: 150}", "line 4: .*above max_percent"),
    ],
)
def test_bad_settings_are_refused_by_line(written, complaint, tmp_path):
    with pytest.raises(InputError, match=complaint):
        load(write_scenario(tmp_path, f"format: 1\ngrid: rts24\nprotection:\n  {written}\n"))


def test_a_tree_that_a_rising_load_brings_within_reach_has_that_as_its_cause(tmp_path):
    (tmp_path / "load.csv").write_text("load_mw\n130\n180\n")
    keys = {"load": {"profile": str(tmp_path / "load.csv"), "step": "1h"}, "start": "00:00", "duration": "2h"}
    events = play(lines(tmp_path, 2, 130, {"branches": {"1-2#2": {"tree_percent": 80}}}, events=[], **keys))
    assert trips(events)[0] == (3600 + warming_s(65, 90, 80, 720), "1-2#2", "tree")
    assert chain(events, of_kind(events, "trip")[0]) == ["trip", "demand"]


def test_the_replay_shows_a_conductor_warm_up_to_its_limit():
    recorder = Recorder()
    play_out(model := Model(world(in_dc(THERMAL)), 1, 0), recorder.watch)
    frames = [frame for frame in recorder.finish(model) if "warmth" in frame["changes"]]
    assert recorder.conductors.limits() == {"trip": [110, 110], "tree": [None, None]}
    assert [(frame["time_s"], frame["changes"]["warmth"]) for frame in frames][:2] == [
        (60, [1, 65]),
        (approx(60 + warming_s(65, 130, 110)), [1, 110]),
    ]


@pytest.mark.parametrize(("instant_percent", "is_idle"), [(120, True), (150, False)])
def test_an_instant_level_under_the_trip_level_gets_a_warning(instant_percent, is_idle):
    notes = load(in_dc({"trip_percent": 150, "instant_percent": instant_percent})).notes
    assert ("instant_percent is below trip_percent" in str(notes)) == is_idle


def test_false_turns_off_a_mechanism_of_the_preset_that_is_a_number():
    keys = {"reclose_angle_deg": False, "hidden_failure_probability": False, "distance": {"reach": "200%"}}
    own = world(two_lines(preset="control_room", protection=keys)).setup.settings.protection
    assert (own.reclose_angle_deg, own.hidden_failure_probability, own.distance.reach) == (180, 0, 2)
