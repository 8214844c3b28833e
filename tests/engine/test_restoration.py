"""The way back: ramps, repairs, reclosing, picking up load, and RTUs on their batteries."""

import pytest
from support import chain, feeders, measure, of_kind, play, story, two_lines, world, write_case

import cosim
from cosim.engine.simulation import simulate

STEPS = {"task_time": "5min", "step_percent": 50}


@pytest.fixture
def radial(tmp_path):
    """One line feeds 80 MW. It breaks after an hour, and is repaired two hours later."""
    grid = {"case": write_case(tmp_path, [(1, 0), (2, 80)], [(1, 80, 200)], [(1, 2, 100)]), "flow": "dc"}
    outage = {"at": "1h", "outage": "1-2", "duration": "2h"}
    return two_lines(
        grid=grid, duration="12h", events=[outage], restoration=STEPS, scada={"scan_period": 0, "latency": 0}
    )


def test_after_the_repair_the_operator_recloses_and_picks_load_up_in_steps(radial):
    events = play(radial)
    assert story(events, "outage", "bus_dead", "load_shed", "repair", "reclose", "bus_live", "load_restored") == [
        "3600 outage 1-2",
        "3600 bus_dead 2",
        "3600 load_shed 2",
        "10800 repair 1-2",
        "11100 reclose 1-2",
        "11100 bus_live 2",
        "11400 load_restored 2",
        "11700 load_restored 2",
    ]
    assert chain(events, of_kind(events, "bus_live")[0])[1:] == ["reclose", "command", "assessment", "repair", "outage"]
    lost_h = (11400 - 3600) / 3600
    assert measure(events, 12 * 3600, 80) == pytest.approx(
        {
            **measure([], 1),
            "components_lost": 1,
            "max_branches_out": 1,
            "max_load_lost_mw": 80,
            "energy_not_served_mwh": 80 * lost_h + 40 / 12,
            "load_loss_hours": lost_h + 1 / 12,
            "load_loss_events": 1,
            "min_served_percent": 0,
            "time_to_recover_s": 11700 - 3600,
            "area_lost_hours": lost_h + 0.5 / 12,
        }
    )


def test_without_restoration_the_crew_recloses_but_the_load_stays_lost(radial):
    events = play(radial, {"restoration": False})
    assert story(events, "reclose", "load_restored") == ["10800 reclose 1-2"]
    assert measure(events, 12 * 3600, 80)["load_lost_at_end_mw"] == 80


def test_nobody_restores_in_an_empty_control_room(radial):
    assert story(play(radial, {"operator.cognition": "none"}), "reclose", "load_restored") == []


def test_a_task_that_fails_is_tried_again_later(radial):
    erring = world(
        radial, {"operator": {"cognition": "cream", "cpcs": {"interface": "inappropriate", "training": "inadequate"}}}
    )
    delays_s = []
    for run in range(400):
        events = simulate(erring, 1, run).events
        errors = [error for error in of_kind(events, "operator_error") if error.detail == "missed: reclose"]
        delays_s.append(of_kind(events, "reclose")[0].time_s - 11100)
        assert delays_s[-1] == len(errors) * (1800 + 300)
    cfp = 0.07 * 5 * 2 * 0.5
    assert sum(delays_s) / 400 == pytest.approx(2100 * cfp / (1 - cfp), rel=0.25)


@pytest.mark.parametrize(
    ("battery", "expected"),
    [
        ("4h", ["11100 command 1-2", "11100 reclose 1-2"]),
        ("1h", ["7200 fault 2", "11100 command 1-2", "14700 reclose 1-2", "14700 fault_end 2"]),
    ],
)
def test_an_rtu_without_supply_fails_with_its_battery_and_a_crew_must_travel(radial, battery, expected):
    events = play(radial, {"scada.battery": battery})
    assert story(events, "fault", "fault_end", "command", "reclose")[: len(expected)] == expected
    assert [chain(events, fault) for fault in of_kind(events, "fault")] == [["fault", "outage"]] * (battery == "1h")
    assert measure(events, 12 * 3600, 80)["load_lost_at_end_mw"] == 0


def test_a_tripped_line_is_reclosed_and_load_comes_back_without_overloading_it():
    silent = {"fault": "alarm_processor_failure", "duration": "25min"}
    events = play(two_lines(events=[silent, {"at": "1min", "outage": "1-2#1"}], duration="4h", restoration=STEPS))
    assert len(of_kind(events, "overload")) == len(of_kind(events, "trip")) == 1
    assert of_kind(events, "reclose")[0].time_s >= 1260 + 15 * 60
    assert measure(events, 4 * 3600)["load_lost_at_end_mw"] == 0


def test_load_that_the_grid_cannot_carry_stays_off_until_the_repair(tmp_path):
    case = write_case(tmp_path, [(1, 0), (2, 130)], [(1, 130, 300)], [(1, 2, 100), (1, 2, 100)])
    outage = {"outage": "1-2#1", "duration": "3h"}
    events = play(two_lines(grid={"case": case, "flow": "dc"}, events=[outage], duration="4h", restoration=STEPS))
    assert len(of_kind(events, "overload")) == 1
    assert sum(e.value for e in of_kind(events, "load_restored") if e.time_s < 3 * 3600) <= 5
    assert measure(events, 4 * 3600)["load_lost_at_end_mw"] == 0


def test_after_a_total_blackout_a_unit_starts_the_grid_and_the_others_follow(tmp_path):
    case = write_case(tmp_path, [(1, 0), (2, 80)], [(1, 40, 60), (2, 40, 60)], [(1, 2, 100)])
    outages = [{"outage": {"units": "G1"}, "duration": "1h"}, {"outage": {"units": "G2"}, "duration": "2h"}]
    events = play(two_lines(grid=case, events=outages, duration="8h", restoration=STEPS))
    assert story(events, "unit_start") == ["10800 unit_start G1", "12600 unit_start G2"]
    assert [event.detail for event in of_kind(events, "unit_start")] == ["black_start", ""]
    assert measure(events, 8 * 3600, 80)["load_lost_at_end_mw"] == 0


def test_an_alarm_interrupts_restoration(tmp_path):
    outages = [{"outage": "1-2#1", "duration": "10min"}, {"at": "12min", "outage": "1-3#1"}]
    events = play(two_lines(grid=feeders(tmp_path, [50, 130]), events=outages, restoration=STEPS))
    assert story(events, "command") == ["840.5 command 1-3#2", "1144.5 command 1-2#1"]


def test_a_ramp_limit_delays_the_relief(tmp_path):
    # 35 MW from a unit that makes 10 MW a minute, in ten steps; the overload ends with the ninth.
    events = play(two_lines(grid=feeders(tmp_path, [130]), ramps={"percent_per_min": 5}))
    assert story(events, "command", "overload_end") == [
        "180.5 command 1-2#2",
        f"{181 + 0.9 * 210:g} overload_end 1-2#2",
    ]
    assert not of_kind(events, "load_shed")


def test_where_units_are_too_slow_the_remedy_sheds_load(tmp_path):
    (tmp_path / "ramps.csv").write_text("unit,ramp_mw_per_min\nG2,1\n")
    events = play(two_lines(grid=feeders(tmp_path, [130]), ramps={"table": tmp_path / "ramps.csv"}))
    assert of_kind(events, "command")[0].detail == "redispatch_mw=9.0 shed_mw=26.0"  # half of the 18 minutes left
    assert not of_kind(events, "trip")


def test_a_remedy_takes_nearly_all_the_time_left_where_half_is_not_enough():
    events = play(two_lines(ramps={"percent_per_min": 1}))
    assert of_kind(events, "load_shed")
    assert not of_kind(events, "trip")


def test_the_dispatch_returns_with_the_line_so_that_the_next_outage_overloads_again():
    outages = [{"at": at, "outage": "1-2#1", "duration": "1h"} for at in ("1min", "3h")]
    assert len(of_kind(play(two_lines(events=outages, duration="4h", restoration=True)), "alarm")) == 2


def test_a_branch_that_is_repaired_while_its_breaker_is_stuck_returns_with_the_breaker():
    events = [
        {"outage": "1-2#1", "duration": "10min"},
        {"at": "1min", "fault": "breaker_stuck", "element": "1-2#1", "duration": "19min"},
    ]
    assert story(play(two_lines(events=events)), "reclose") == ["1200 reclose 1-2#1"]


@pytest.mark.filterwarnings("ignore::cosim.InputWarning")
def test_weights_that_have_collapsed_are_warned_of(radial):
    scenario = {
        **radial,
        "operator": {},
        "restoration": {"task_time": "1min", "step_percent": 2},
        "sampling": {"error_boost": 30},
    }
    with pytest.warns(RuntimeWarning, match="cannot be trusted"):
        assert cosim.run(scenario, runs=10).summary().effective_runs.max() < 5
