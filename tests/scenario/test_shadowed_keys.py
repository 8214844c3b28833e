"""Keys that another replaces, or that nobody is there to read."""

import pytest
from support import other_notes, two_lines, write_scenario

import cosim
from cosim.campaign.batch import Runner
from cosim.scenario.load import load

POOR = {"training": "inadequate"}
NOBODY, PERFECT = {"operator.cognition": "none"}, {"operator.cognition": "perfect"}
ADVISOR = {"classes": {"all": {"machine_fails": 0.1}}}
NOISY = {
    "inputs": {"noise": {"any": {"points": [[0, 1], [9, 1]]}}},
    "rules": [{"if": {"noise": "any"}, "then": "compatible"}],
}


def notes(changes):
    return " ".join(other_notes(load(two_lines(operator={}), changes)))


def crew(*members):
    return {"operator.crew": list(members)}


@pytest.mark.parametrize(
    ("key", "given", "idle_with", "acts_with"),
    [
        (
            "operator.response_time",
            {"operator.response_time": "50min"},
            crew({"response_time": "1min"}, {"cognition": "none"}),
            crew({"response_time": "1min"}, {}),
        ),
        ("operator.cognition", PERFECT, crew({"cognition": "cream"}), crew({"cognition": "cream"}, {})),
        ("operator.cpcs.training", {"operator.cpcs": POOR}, crew({"cpcs": POOR}), crew({"cpcs": POOR}, {})),
        ("operator.scores.training", {"operator.scores.training": 30}, crew({"cpcs": POOR}), {}),
        ("operator.crew.1.cpcs", crew({"cognition": "cream"}, {"cpcs": POOR}), PERFECT, {}),
        ("operator.crew.0.response_time", crew({"response_time": "1min"}), NOBODY, PERFECT),
        (
            "operator.crew.0.cognition.dependence",
            {},
            crew({"cognition": {"dependence": True}}),
            crew({"cognition": {"dependence": True, "model": "basic"}}),
        ),
        ("advisor.classes", {"advisor": ADVISOR}, NOBODY, {}),
        ("advisor.classes", {"advisor": ADVISOR}, PERFECT, {}),
        ("scada.latency", {"scada.latency": "5min"}, NOBODY, PERFECT),
        ("ramps.percent_per_min", {"ramps.percent_per_min": 1}, NOBODY, PERFECT),
        ("reliability.background", {"reliability.background": True}, {}, {"reliability.units.per_year": 1}),
        (
            "operator.error_recovery_time",
            {"operator.error_recovery": "reannunciation", "operator.error_recovery_time": "3h"},
            {"duration": "1h"},
            {"duration": "4h"},
        ),
        (
            "operator.inputs.heat",
            {"operator.inputs": {"noise": 1}, "operator.fuzzy.working_conditions": NOISY},
            {"operator.inputs.heat": 30},
            {},
        ),
    ],
)
def test_a_key_is_warned_of_only_where_nothing_reads_it(key, given, idle_with, acts_with):
    assert f"{key} has no effect without" in notes(given | idle_with)
    assert "no effect" not in notes(given | acts_with)


def test_a_manifest_sets_nothing_in_vain():
    assert other_notes(load(load(two_lines(operator={"crew": 2})).resolved())) == ()


def test_a_variant_that_turns_something_off_by_its_value_can_differ():
    variants = {"soon": {}, "never": {"operator.error_recovery_time": "30d"}}
    assert "cannot differ" not in notes({"operator.error_recovery": "self_check", "variants": variants})


@pytest.mark.parametrize(("guards", "is_idle"), [("", True), ("def guards(self, branch): return False", False)])
def test_a_relay_that_guards_every_branch_leaves_the_delay_idle(tmp_path, guards, is_idle):
    (tmp_path / "mine.py").write_text(
        "from cosim_agents import Relay\nclass Mine(Relay):\n"
        f"    def time_to_trip_s(self, branch, loading_percent): return 60\n    {guards}\n"
    )
    keys = two_lines(protection={"relay": "mine.py:Mine", "overload_delay": "7min"})
    found = " ".join(Runner(cosim.load_scenario(write_scenario(tmp_path, keys))).notes)
    assert ("protection.overload_delay has no effect" in found) == is_idle


def test_a_share_for_a_score_is_not_excused_by_another_variant():
    variants = {"a": {"operator.scores.training": 80}, "b": {"operator.scores.training": 0.8}}
    for more in ({}, {"sweep.keys": {"duration": ["1h", "2h"]}}, {"uncertain": {"scada.latency": ["1s", "2s"]}}):
        assert "0.8 is read as 0.8 of 100" in notes({"variants": variants, **more})


def test_the_end_of_a_range_is_named_as_it_was_written():
    assert "write 90." in notes({"uncertain": {"operator.scores.training": {"low": 0.1, "high": 0.9}}})
