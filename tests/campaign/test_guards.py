"""Plug-ins that differ between processes, fail in a late method or edit the path; runs that differ in last digits."""

import sys

import pytest
from support import other_caveats, two_lines, write_scenario

import cosim
from cosim.campaign import campaign, repeating, rerun
from cosim.files.values import rounded_duration
from cosim.store.results import stored_log

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def study(folder, body, top=""):
    (folder / "mine.py").write_text(
        f"import os, sys\nfrom cosim_agents import Cognition\n{top}\nclass Mine(Cognition):\n"
        f"    def failure_probability(self, situation):\n        {body}\n"
    )
    return write_scenario(folder, two_lines(operator={"cognition": "mine.py:Mine"}))


def test_what_differs_only_between_processes_is_found_out(tmp_path):
    plug_ins = {
        "ordered": ("return int(''.join(set('abcdefghijklmnop')), 36) % 9973 / 9973", ""),
        "fixed": ("return hash(3) / 10", ""),
        "drawn": ("return X", "import random; X = random.random()"),
    }
    for name, code in plug_ins.items():
        (tmp_path / name).mkdir()
        study(tmp_path / name, *code)
    variants = {name: {"operator.cognition": f"{name}/mine.py:Mine"} for name in plug_ins}
    results = cosim.run(write_scenario(tmp_path, two_lines(variants=variants)), runs=1)
    assert "the runs of ordered, drawn do not repeat" in results.caveats()[0]


@pytest.mark.parametrize(
    ("code", "is_asked"),
    [
        ("hash(situation.alarm)", True),
        ("[*{'a', 'b'}]", True),
        ("[*{letter for letter in 'ab'}]", True),
        ("from time import time", True),
        ("{'a': 1, 'b': self.stream.random()}", False),
    ],
)
def test_a_fresh_process_is_started_only_for_code_that_may_differ_there(tmp_path, monkeypatch, code, is_asked):
    monkeypatch.setattr(repeating, "in_a_fresh_process", lambda *_: ["base"])
    results = cosim.run(study(tmp_path, f"{code}; return 0.1"), runs=1)
    assert ("unrepeatable" in results.manifest) == is_asked


def test_a_replay_that_comes_out_otherwise_marks_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(campaign, "unrepeatable", lambda *_: [])
    scenario = study(tmp_path, "return 1 - random.random() / 2", "import random")
    with pytest.warns(RuntimeWarning, match="the runs of base do not repeat"):
        cosim.run(scenario, runs=20, out=tmp_path / "out")
    assert "do not repeat" in cosim.load_results(tmp_path / "out").caveats()[0]
    assert "do not repeat" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("learns", "is_stopped"), [("1 / 0", True), ("1 / (self.stream.random() < 0.3)", False)])
def test_a_campaign_stops_where_a_method_that_only_some_runs_reach_always_raises(tmp_path, learns, is_stopped):
    results = cosim.run(study(tmp_path, f"return 0.3\n    def learn(self, situation, relieved): {learns}"), runs=100)
    assert (len(results.runs), "keeps failing" in results.caveats()[0]) == (40 if is_stopped else 100, is_stopped)


@pytest.fixture
def helper(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "lib").mkdir()
    (file := tmp_path / "lib" / "far_chance.py").write_text("X = 0.25")
    yield file
    for name in ("far_chance", "farther"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_module_from_a_folder_that_a_method_adds_to_the_path_is_a_caveat(tmp_path, helper, jobs):
    scenario = study(tmp_path, f"sys.path.insert(0, {str(helper.parent)!r}); import far_chance; return far_chance.X")
    path = [*sys.path]
    for _ in range(2):  # the second time, as a new process that finds nothing left to play
        with pytest.warns(RuntimeWarning, match="imported far_chance during a run"):
            cosim.run(scenario, runs=1, jobs=jobs, out=tmp_path / "out", report=False)
        sys.path[:] = path
        sys.modules.pop("far_chance", None)
    assert "keeps no copy" in cosim.load_results(tmp_path / "out").caveats()[0]


def test_imported_at_the_top_as_the_caveat_advises_it_is_kept_and_watched(tmp_path, helper):
    (folder := tmp_path / "study").mkdir()
    helper.write_text("def chance():\n    import farther\n    return farther.X")
    helper.with_name("farther.py").write_text("X = 0.25")
    top = f"sys.path.insert(0, {str(helper.parent)!r}); import far_chance"
    results = cosim.run(scenario := study(folder, "return far_chance.chance()", top), runs=2, out=folder / "out")
    assert other_caveats(results) == []
    helper.with_name("farther.py").write_text("X = 0.75")
    with pytest.raises(cosim.InputError, match="module farther has changed"):
        cosim.run(scenario, runs=4, out=folder / "out")
    assert cosim.run(scenario, runs=1).runs.expected_errors[0] == 0.75
    assert cosim.rerun(results, 0, allow_code=True).query("kind == 'assessment'").value.tolist() == [0.25]


@pytest.mark.parametrize(
    ("kind", "factor", "later_s", "is_same"),
    [
        ("overload", 1.0001, 0, True),
        ("command", 1.0008, 0, True),
        ("overload", 1.01, 0, False),
        ("command", 1.01, 0, False),
        ("command", 1, 5, False),
    ],
)
def test_a_stored_run_may_differ_in_its_last_digits_alone(monkeypatch, kind, factor, later_s, is_same):
    results = cosim.run(two_lines(operator={"cognition": "perfect"}), runs=1)
    log = [
        event._replace(value=event.value * factor, time_s=event.time_s + later_s) if event.kind == kind else event
        for event in stored_log(results, "base", 0)
    ]
    monkeypatch.setattr(rerun, "stored_log", lambda *_: log)
    again = rerun.Rerun(results, "base", allow_code=False)
    if is_same:
        assert kind in {event.kind for event in again.play(0).log.events}
    else:
        with pytest.raises(rerun.RunChanged):
            again.play(0)


def test_a_duration_is_rounded_to_two_units():
    seconds = (0.51234, 59, 1781.25, 3599.9, 5400, 100_000)
    assert [*map(rounded_duration, seconds)] == ["0.512s", "59s", "29min 41s", "1h", "1h 30min", "1d 4h"]
