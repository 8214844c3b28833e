"""The built-in comparison is fair: its two tasks face the same errors, and differ only in looking at the screen."""

import re

import pytest
from ruamel.yaml import YAML
from support import feeders, of_kind, two_lines, world

from cosim.engine.simulation import simulate
from cosim.scenario.builtin import builtin_procedures, builtin_scenarios
from cosim.tasks.moves import moves_of
from cosim.tasks.reading import read_task

PAIRS = [("plain", "read_back"), ("plain_slips_only", "read_back_slips_only")]


@pytest.fixture(scope="module")
def cognitions():
    variants = YAML(typ="safe").load(builtin_scenarios()["read-back"])["variants"]
    assert list(variants) == [name for pair in PAIRS for name in pair]
    return {name: variant["operator.cognition"] for name, variant in variants.items()}


def transitions(task):
    """Each with all that decides when it is open, but for the value that is then remembered."""
    moves = moves_of(read_task(builtin_procedures()[task]))
    found = [
        (m.act.name, m.act.cpc_sum, m.kind, m.source, m.result, m.barred_by, m.target, m.resets, *m.causes)
        + (() if m.kind == "value_misremembrance" else (str(m.guard), *map(str, m.causes.values())))
        for m in moves
    ]
    return [str(own).replace("hRecall", "hReadBack") for own in found]


@pytest.mark.parametrize(("without", "reading"), PAIRS)
def test_both_tasks_offer_the_same_errors_in_the_same_states(cognitions, without, reading):
    assert cognitions[without].get("errors") == cognitions[reading].get("errors")
    assert transitions(cognitions[without]["task"]) == transitions(cognitions[reading]["task"]) != transitions("plain")


def player(folder, cognition):
    cpcs = {"training": "inadequate", "procedures": "inappropriate", "organisation": "deficient"}
    played = world(two_lines(grid=feeders(folder, [130, 100]), operator={"cognition": cognition, "cpcs": cpcs}))
    return lambda run: simulate(played, 1, run).events


def errors(log):
    """In words, but for what the step that went wrong should have been."""
    said = (error.detail.replace("hRecall", "hReadBack") for error in of_kind(log, "operator_error"))
    return [re.sub(r"(l[A-Z]\w+) := .* in ", r"\1 in ", own) for own in said]


def test_each_run_makes_the_same_first_error_and_without_one_differs_by_the_time_of_reading(cognitions, tmp_path):
    players = [player(tmp_path, cognitions[name]) for name in PAIRS[0]]
    pairs = [[play(run) for play in players] for run in range(200)]
    for without, reading in pairs:
        assert errors(without)[:1] == errors(reading)[:1]
        if not errors(without):
            assert of_kind(reading, "command")[0].time_s - of_kind(without, "command")[0].time_s == 30 - 2
    assert 40 < sum(bool(errors(without)) for without, _ in pairs) < 180


def test_only_reading_back_notices_a_wrong_branch(cognitions, tmp_path):
    slip = "value_substitution: sets hSelect to neighbour instead of hSelect := alarmed in aPrepare"
    without, reading = (player(tmp_path, cognitions[name]) for name in PAIRS[1])
    run = next(run for run in range(3000) if errors(without(run)) == [slip] == errors(reading(run)))
    assert [of_kind(play(run), "command")[0].element[:3] for play in (without, reading)] == ["1-3", "1-2"]
