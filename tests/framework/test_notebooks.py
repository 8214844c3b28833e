"""Classes without a file, the progress bar, and the example notebook."""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import two_lines

import cosim

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore::RuntimeWarning")
NOTEBOOK = Path(__file__).parents[2] / "agents" / "examples" / "stepping.ipynb"
CELL = """
from cosim_agents import Cognition

class Mine(Cognition):
    def failure_probability(self, situation):
        return {}
"""


def campaign_with(probability, folder):
    exec(CELL.format(probability), cell := {"__name__": "__main__"})
    return cosim.run(two_lines(operator={"cognition": cell["Mine"]}), runs=2, out=folder, report=False)


def test_a_class_from_a_cell_is_played_again_even_after_the_cell_has_changed(tmp_path):
    results = campaign_with(1.0, tmp_path / "first")
    campaign_with(0.0, tmp_path / "second")
    assert cosim.rerun(results, 1).kind.tolist() == results.events.query("run == 1").kind.tolist()
    assert cosim.explain(results, 1)["causes"][0]["energy_saved_mwh"] > 0
    assert "<canvas" in cosim.replay(results, 1).read_text("utf-8")


def test_a_class_is_played_again_with_the_variables_that_it_had(tmp_path):
    exec(CELL.format("CHANCE"), cell := {"__name__": "__main__", "CHANCE": 1.0})
    results = cosim.run(two_lines(operator={"cognition": cell["Mine"]}), runs=2, out=tmp_path, report=False)
    cell["CHANCE"] = 0.0
    assert cosim.rerun(results, 1).kind.tolist() == results.events.query("run == 1").kind.tolist()
    assert cell["Mine"]().failure_probability(None) == 0


def test_an_instance_is_refused_with_the_remedy():
    exec(CELL.format(0.0), cell := {"__name__": "__main__"})
    with pytest.raises(cosim.InputError, match="Pass Mine, without the brackets"):
        cosim.load_scenario(two_lines(operator={"cognition": cell["Mine"]()}))


def test_a_mistake_in_a_cell_is_named_by_the_cell(monkeypatch):
    shell = SimpleNamespace(compile=SimpleNamespace(format_code_name={"2493.py": ("Cell", "In[4]")}.get))
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    exec(compile(CELL.format("1 / 0"), "2493.py", "exec"), cell := {"__name__": "__main__"})
    with pytest.raises(cosim.CampaignError, match=r"cell In\[4\], line 6"):
        cosim.Simulation(two_lines(operator={"cognition": cell["Mine"]})).run_model()


def test_another_process_runs_a_cells_class_only_with_consent(tmp_path):
    results = campaign_with(1.0, tmp_path)
    program = f"""
import cosim
results = cosim.load_results({str(tmp_path)!r})
try:
    cosim.rerun(results, 1)
except cosim.InputError as error:
    print("allow_code" in str(error).replace("-", "_"))
print(len(cosim.rerun(results, 1, allow_code=True)))
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["True", str(len(results.events.query("run == 1")))]


def test_a_campaign_in_a_notebook_shows_one_bar_and_fills_it(monkeypatch):
    shown = []
    handle = SimpleNamespace(
        display=lambda data, raw: shown.append(("new", data["text/html"])),
        update=lambda data, raw: shown.append(("again", data["text/html"])),
    )
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1)))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(DisplayHandle=lambda: handle))
    cosim.run(two_lines(), runs=5, progress=False)
    assert shown == []
    cosim.run(two_lines(name="<i>"), runs=5)
    assert [how for how, _ in shown] == ["new"] + ["again"] * (len(shown) - 1)
    assert shown[-1][1].startswith('&lt;i&gt; <progress value="5" max="5">')


def test_the_example_notebook_plots_the_injected_outage(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    cells = json.loads(NOTEBOOK.read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert len(code.splitlines()) < 40
    exec(code, names := {})
    assert [len(axes.lines[0].get_xdata()) for axes in names["axes"]] == [names["sim"].steps + 1] * 2
    assert 10 in names["table"].index
    assert "2-6" in set(names["results"].events.query("kind == 'outage'").element)
    assert list(tmp_path.glob("results/stepped/replays/*.html"))
