"""Plug-ins that do not repeat, keep failing, or import their neighbours late."""

import subprocess
import sys

import pytest
from support import command, feeders, other_caveats, two_lines, write_scenario

import cosim
import cosim_agents
from cosim.campaign.campaign import run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def study(folder, body, top="", **keys):
    (folder / "mine.py").write_text(
        f"from cosim_agents import Cognition\n{top}\nclass Mine(Cognition):\n"
        f"    def failure_probability(self, situation):\n        {body}\n"
    )
    return write_scenario(folder, two_lines(**{"operator": {"cognition": "mine.py:Mine"}, **keys}))


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("import random", "return random.random() / 100"),
        ("import numpy", "return numpy.random.default_rng().random()"),
        ("import itertools; CALLS = itertools.count()", "return 0.5 ** next(CALLS)"),
    ],
)
def test_a_plug_in_that_does_not_repeat_is_found_out(tmp_path, top, body):
    with pytest.warns(RuntimeWarning, match="the runs of base do not repeat"):
        cosim.run(study(tmp_path, body, top), runs=5, out=tmp_path / "out")
    assert "do not repeat" in cosim.load_results(tmp_path / "out").caveats()[0]
    assert "do not repeat" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_one_that_draws_from_its_stream_is_not_suspected(tmp_path):
    assert other_caveats(cosim.run(study(tmp_path, "return self.stream.random()"), runs=30)) == []


@pytest.mark.parametrize("loads_mw", [[130], [130, 50, 50]])
def test_a_campaign_stops_early_where_a_plug_in_keeps_raising_and_offers_the_traceback(tmp_path, loads_mw):
    keys = {"grid": feeders(tmp_path, loads_mw), "events": [{"outage": {"random_branches": 1}}], "runs": 100_000}
    scenario = study(tmp_path, "return helper()", "def helper(): return 1 / 0", **keys)
    for _ in range(2):
        ran = command("run", scenario, "--out", tmp_path / "out", "--no-report", "--jobs", 1)
        assert (ran.exit_code, "keeps failing" in ran.stderr, "line 2, in helper" in ran.stderr) == (1, True, True)
        assert len(cosim.load_results(tmp_path / "out").runs) == (20 if len(loads_mw) == 1 else 80)


def test_one_that_raises_now_and_then_goes_on_and_its_traceback_is_kept(tmp_path):
    results = cosim.run(study(tmp_path, "return 0.1 / (self.stream.random() < 0.5)"), runs=100)
    assert (len(results.runs), "tracebacks.txt" in results.caveats()[0]) == (100, True)
    assert "in failure_probability" in (results.folder / "tracebacks.txt").read_text()


@pytest.mark.parametrize(
    ("file", "body"),
    [
        ("chance.py", "import chance; return chance.X"),
        ("chance.py", "import importlib; return importlib.import_module('chance').X"),
        ("odds/__init__.py", "from odds import X; return X"),
        ("loose/chance.py", "from loose.chance import X; return X"),
    ],
)
def test_a_module_that_is_imported_inside_a_method_is_found_kept_and_watched(tmp_path, file, body):
    (module := tmp_path / file).parent.mkdir(exist_ok=True)
    module.write_text("X = 0.25")
    scenario = study(tmp_path, body)
    results = cosim.run(scenario, runs=4, out=tmp_path / "out", report=False)
    assert results.runs.expected_errors.tolist() == [0.25] * 4
    module.write_text("X = 0.75")
    with pytest.raises(cosim.InputError, match=r"module \S+ has changed"):
        cosim.run(scenario, runs=8, out=tmp_path / "out")
    assert cosim.run(scenario, runs=1).runs.expected_errors[0] == 0.75
    assert cosim.rerun(results, 0, allow_code=True).query("kind == 'assessment'").value.tolist() == [0.25]


def test_workers_get_the_module_as_it_was_read_whatever_is_on_the_disk_by_then(tmp_path):
    (tmp_path / "chance.py").write_text("X = 0.25")
    scenario = cosim.load_scenario(study(tmp_path, "import chance; return chance.X"), {"runs": 4})
    results = run_campaign(
        scenario, tmp_path / "out", 2, progress=lambda *_: (tmp_path / "chance.py").write_text("X = 1")
    )
    assert results.runs.expected_errors.tolist() == [0.25] * 4


def test_it_is_watched_too_where_the_folder_is_on_the_path(tmp_path):
    (tmp_path / "chance.py").write_text("X = 0.25")
    study(tmp_path, "import chance; return chance.X")
    arguments = [sys.executable, "-m", "cosim", "run", "scenario.yaml", "--runs", "2", "--no-report"]
    assert subprocess.run([*arguments, "--set", "operator.cognition=mine:Mine"], cwd=tmp_path).returncode == 0
    assert (tmp_path / "results" / "scenario" / "inputs" / "chance.py").read_text() == "X = 0.25"


def test_two_plug_ins_each_get_their_own_module_of_one_name(tmp_path):
    for name, chance in (("a", 0.25), ("b", 0.5)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "chance.py").write_text(f"X = {chance}")
        study(tmp_path / name, "import chance; return chance.X")
    variants = {name: {"operator.cognition": f"{name}/mine.py:Mine"} for name in "ab"}
    results = cosim.run(write_scenario(tmp_path, two_lines(variants=variants)), runs=1)
    assert results.runs.expected_errors.tolist() == [0.25, 0.5]
    assert 0.5 in cosim.rerun(results, 0, "b", allow_code=True).value.tolist()


def test_a_class_from_python_is_told_by_the_modules_that_it_imports_late(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "late_chance", raising=False)
    (tmp_path / "late_chance.py").write_text("X = 0.25")

    class Mine(cosim_agents.Cognition):
        def failure_probability(self, situation):
            import late_chance

            return late_chance.X

    cosim.run(two_lines(operator={"cognition": Mine}), runs=1, out=tmp_path / "out", report=False)
    (tmp_path / "late_chance.py").write_text("X = 0.5")
    with pytest.raises(cosim.InputError, match="class Mine has changed"):
        cosim.run(two_lines(operator={"cognition": Mine}), runs=2, out=tmp_path / "out")


def test_a_method_that_the_gate_never_calls_is_warned_of(tmp_path):
    scenario = study(tmp_path, "return 0.1\n    def risks(self, situation): return []")
    with pytest.warns(cosim.InputWarning, match=r"mine.py:Mine: risks\(\) is never called under the whole-task gate"):
        cosim.run(scenario, runs=1)
    assert "risks() is never" in command("run", scenario, "--runs", 1, "--out", tmp_path / "o", "--no-report").stderr
    both = {"variants": {"whole": {}, "steps": {"operator.gate": "per_step"}}}
    assert "never called" not in " ".join(cosim.run(cosim.load_scenario(scenario, both), runs=1).manifest["notes"])
