import shutil

import pytest
from support import DATA, other_notes, two_lines, write_scenario

from cosim import InputError
from cosim.scenario.load import load


def settings(scenario, changes=()):
    return {name: setup.settings for name, setup in load(scenario, changes).setups.items()}


def test_without_variants_there_is_one_named_base():
    scenario = load(two_lines())
    assert (scenario.variants, scenario.baseline) == (["base"], "base")


def test_a_variant_changes_only_what_it_names_by_path_or_by_nesting():
    variants = {
        "plain": None,
        "dotted": {"operator.cpcs.training": "inadequate", "events.0.at": "5min"},
        "nested": {"operator": {"cpcs": {"training": "inadequate"}}, "events": [{"at": "5min", "outage": "1-2#1"}]},
        "reset": {"operator.response_time": None},
        "drawn": {"operator.response_time": {"mean": "1min"}},
    }
    plain, dotted, nested, reset, drawn = settings(two_lines(variants=variants)).values()
    assert dotted == nested != plain
    assert (dotted.operator.response_time.value, dotted.operator.cpcs.training) == (120, "inadequate")
    assert (plain.events[0].at, dotted.events[0].at) == (60, 300)
    assert (reset.operator.response_time.median, drawn.operator.response_time.distribution) == (180, "exponential")


def test_set_acts_as_if_written_in_the_file_and_warns_where_a_variant_keeps_its_own():
    scenario = load(DATA / "two_lines.yaml", ["start=14:30", "variants.perfect.duration=3h"])
    assert [setup.settings.start / 3600 for setup in scenario.setups.values()] == [14.5, 2, 14.5, 14.5]
    assert [setup.settings.duration / 3600 for setup in scenario.setups.values()] == [1, 1, 3, 1]
    assert scenario.setups["perfect"].settings.operator.cognition.use == "perfect"
    assert other_notes(scenario) == ("start is not changed in worst: a variant's own value comes first.",)


def test_a_change_reaches_into_a_section_that_was_written_short():
    [changed] = settings(two_lines(grid=str(DATA / "two_lines.m")), ["grid.flow=dc"]).values()
    assert (changed.grid.case, changed.grid.flow) == (str(DATA / "two_lines.m"), "dc")


def test_a_path_counts_from_the_scenario_file_or_from_where_it_was_typed(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    shutil.copy(DATA / "two_lines.m", tmp_path / "study" / "grid.m")
    shutil.copy(DATA / "six_bus.m", tmp_path / "grid.m")
    monkeypatch.chdir(tmp_path)
    scenario = write_scenario(tmp_path / "study", "grid: {case: grid.m, flow: dc}")
    assert len(load(scenario).setups["base"].case.grid.buses) == 2
    assert len(load(scenario, ["grid.case=grid.m"]).setups["base"].case.grid.buses) == 6


def test_set_finds_a_variant_in_any_spelling_and_keeps_its_other_overrides():
    worst = settings(DATA / "two_lines.yaml", ["variants.Worst.duration=3h"])["worst"]
    assert (worst.duration, worst.start, worst.operator.cpcs.interface) == (3 * 3600, 2 * 3600, "tolerable")
    with pytest.raises(InputError, match=r"no variant wurst\. Did you mean worst\?"):
        load(DATA / "two_lines.yaml", ["variants.wurst.duration=3h"])


@pytest.mark.parametrize(
    "twice", [{"start": "02:00", "Start": "03:00"}, {"operator.cognition": "none", "operator": {"cognition": "cream"}}]
)
def test_a_key_that_a_variant_gives_twice_is_an_error(twice):
    with pytest.raises(InputError, match="given twice in b"):
        load(two_lines(variants={"b": twice}))


def test_a_key_without_effect_is_warned_of_unless_some_variant_uses_it():
    scenario = two_lines(protection={"time_at_150_percent": "1min"})
    assert other_notes(load(scenario)) == ("protection.time_at_150_percent has no effect without overload_integral.",)
    assert other_notes(load({**scenario, "variants": {"a": {}, "b": {"protection.model": "overload_integral"}}})) == ()


@pytest.mark.parametrize("margin", [20, "1.2"])
def test_a_margin_that_could_be_a_percentage_or_a_factor_is_refused(margin):
    with pytest.raises(InputError, match="Write it like 20%"):
        load(two_lines(), {"grid.ratings.min_margin": margin})
