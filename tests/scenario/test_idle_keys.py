"""Keys that can change nothing are warned of, and those that can are not."""

import pytest
from support import other_notes, two_lines

from cosim import InputError
from cosim.files.yaml import parse_yaml
from cosim.scenario.builtin import builtin_scenarios
from cosim.scenario.load import load

RTU = [{"at": "1min", "outage": "1-2#1"}, {"fault": "rtu_failure", "element": "2"}]
TIRED = {
    "inputs": {"hours_on_shift": {"any": {"rising": [-2, -1]}}},
    "rules": [{"if": {"hours_on_shift": "any"}, "then": "compatible"}],
}


def notes(changes):
    return " ".join(other_notes(load(two_lines(operator={}), changes)))


@pytest.mark.parametrize(
    ("key", "value", "idle_with", "acts_with"),
    [
        ("operator.cognition.dependence", True, {}, {"operator.cognition.model": "basic"}),
        (
            "operator.cognition.dependence",
            True,
            {"operator.cognition.model": "fuzzy"},
            {"operator.cognition.model": "regression"},
        ),
        ("operator.hours_on_shift", 10, {}, {"operator.human": ["physical"]}),
        ("operator.hours_on_shift", 10, {"operator.human": ["memory"]}, {"operator.cognition": "intent"}),
        (
            "operator.hours_on_shift",
            10,
            {"operator.human": True, "operator.shifts": True},
            {"operator.fuzzy.working_conditions": TIRED},
        ),
        ("operator.cpcs.interface", "supportive", {}, {"events": RTU}),
        ("operator.cpcs.time_of_day", "day", {}, {"start": "19:30"}),
        ("operator.cpcs.time_of_day", "night", {"start": "02:00"}, {"start": "random"}),
        ("operator.cpcs", {"training": "inadequate"}, {"operator.cognition": "perfect"}, {}),
        (
            "operator.cpcs",
            {"training": "inadequate"},
            {"operator.cognition": "intent"},
            {"operator.cognition": "intent", "operator.crew": [{}, {"cognition": "cream"}]},
        ),
        ("operator.response_time", "1min", {"operator.cognition": "none"}, {}),
        ("operator.gate", "per_step", {"operator.cognition": "intent"}, {}),
        ("operator.error_recovery", "self_check", {"operator.cognition": "perfect"}, {}),
        ("sampling.error_boost", 5, {"operator.cognition": "perfect"}, {}),
        ("sampling.outage_boost", 5, {}, {"reliability.units.per_year": 1}),
        ("sampling.fault_boost", 5, {"reliability.units.per_year": 1}, {"protection.hidden_failure_probability": 0.1}),
        ("protection.time_constant", "5min", {}, {"protection.model": "thermal"}),
        ("protection.time_constant", "5min", {}, {"protection.branches.1-2#2.tree_percent": 90}),
        (
            "protection.overload_delay",
            "5min",
            {"protection.model": "thermal"},
            {"protection.model": "thermal", "protection.branches.1-2#2": "definite_time"},
        ),
        ("protection.branches.1-2#2.time_constant", "5min", {}, {"protection.trees": True}),
        ("protection.assumed_emergency_percent", 130, {}, {"protection.trip_percent": "emergency"}),
        ("protection.trees.probability", 0.5, {"protection.trees.enabled": False}, {}),
        ("restoration.restart_time", "1h", {"restoration.enabled": False}, {}),
        ("load.redispatch_delay", "1h", {}, {"restoration": True}),
        ("reliability.branches", {"per_year": 1}, {"reliability.background": False}, {}),
    ],
)
def test_a_key_is_warned_of_only_where_it_can_change_nothing(key, value, idle_with, acts_with):
    assert f"{key} has no effect without" in notes({**idle_with, key: value})
    assert "no effect" not in notes({**acts_with, key: value})


def test_so_is_one_that_is_swept_or_uncertain():
    for section in (
        {"sweep": {"keys": {"operator.hours_on_shift": [0, 8]}}},
        {"uncertain": {"operator.hours_on_shift": [1, 8]}},
    ):
        assert "operator.hours_on_shift has no effect" in notes(section)
    assert notes({"operator.hours_on_shift": 8, "uncertain": {"operator.cognition": ["cream", "intent"]}}) == ""


def test_a_variant_that_cannot_differ_is_named_although_its_key_acts_in_another():
    tired = {"operator.hours_on_shift": 10}
    variants = {"fresh": {}, "tired": tired, "weary": tired | {"operator.human": True}, "again": {"start": "10:00"}}
    assert other_notes(load(two_lines(operator={}, variants=variants))) == (
        "variant tired cannot differ from fresh: operator.hours_on_shift has no effect without something that reads "
        "it, such as human: [physical].",
        "variant again has the same settings as fresh: what it sets is so already.",
    )


def test_a_share_where_a_score_or_a_percentage_belongs_is_warned_of():
    assert "is read as 0.8 of 100" in notes({"operator.scores.training": 0.8})
    assert "is read as 0.05 %" in notes({"restoration.step_percent": 0.05})
    assert notes({"sweep": {"keys": {"operator.scores.training": [0, 1, 50, 100]}}}) == ""


@pytest.mark.parametrize("name", builtin_scenarios())
def test_no_built_in_scenario_sets_anything_in_vain(name):
    assert [note for note in load(name).notes if "no effect" in note or note.startswith("variant ")] == []


def test_absurd_input_is_refused_or_read_without_a_wait():
    for change in ("a." * 3000 + "a=1", "variants." + "a." * 3000 + "a=1"):
        with pytest.raises(InputError, match="the limit is 100") as raised:
            load(two_lines(), [change])
        assert len(str(raised.value)) < 200
    assert parse_yaml("a:" + " " * 300_000 + "b" + " " * 300_000, "file") == {"a": "b"}
