"""What the page says, for ordinary campaigns and for odd ones."""

import subprocess
import sys

import numpy as np
import pytest
from report.support import HOSTILE, Page, Run, figures_of, loss

from cosim.report.page import render, write_report
from cosim.report.sections.failures import MOST_GROUPS


def cells(results):
    return Page(render(results)).rows


def first_means(results):
    """By a row's heading, the first variant's mean in the first table that has such a row."""
    means = {}
    for row in cells(results):
        if len(row) > 1 and row[1]:
            means.setdefault(row[0], row[1].split()[0])
    return means


def test_the_page_opens_with_the_name_the_finding_and_the_variants(two_lines):
    path = write_report(two_lines)
    assert path == two_lines.folder / "report.html"
    html = path.read_text(encoding="utf-8")
    page = Page(html)
    assert "two-lines Variant worst has 0.6" in page.text
    assert page.sections == [
        "variants",
        "components",
        "resilience",
        "lost-load",
        "tails",
        "availability",
        "conditions",
        "alarms",
        "propagation",
        "critical-branches",
        "control-actions",
        "worst-runs",
        "convergence",
        "inputs",
    ]
    assert ["unattended", "100.00 99.08 to 100.00", "400 of 400", "110"] in page.rows
    assert html.count("* plotly.js v") == 1
    links = [value for _, attributes in page.tags for key, value in attributes.items() if key in ("src", "href")]
    assert all(link.startswith(("#", "data:")) for link in links)


def test_the_tables_hold_the_means_and_the_paired_differences(made_up):
    runs = [Run(name, loss(60.0) if name == "b" else ()) for _ in range(100) for name in "ab"]
    rows = cells(made_up({"b": "1h", "a": "2h"}, runs))
    assert rows[:2] == [["Metric", "b", "a"], ["Runs", "100", "100"]]
    assert rows[2] == ["Components lost", "1.000 0.971 to 1.029", "0.000 0.000 to 0.036"]
    difference = rows[rows.index(["Metric", "a"]) + 1]
    assert difference[0] == "Components lost"
    assert difference[1].startswith("−1.00")
    assert [float(n.replace("−", "-")) for n in difference[1].split()[1::2]] == pytest.approx([-1, -1], abs=0.08)


def test_many_variants_are_spread_over_tables_that_fit(made_up):
    names = [f"v{number}" for number in range(12)]
    rows = cells(made_up(dict.fromkeys(names, "1h"), [Run(name, loss(60.0)) for name in names]))
    assert [name for row in rows if row[0] == "Metric" for name in row[1:]] == names + names[1:]
    assert max(len(row) for row in rows if row[0] == "Metric") <= 6


@pytest.mark.parametrize("restoration", [False, True])
def test_recovery_is_shown_where_there_is_restoration(made_up, restoration):
    events = (*loss(60.0, 65.0), (660.0, "load_restored", "2", 65.0))
    means = first_means(made_up({"a": "1h"}, [Run("a", events)] * 100, restoration=restoration))
    shown = [means.get(name) for name in ("Least load served, %", "Time to recover, s")]
    assert shown == (["50.0", "600"] if restoration else [None, None])


def test_indices_are_per_year_and_only_for_whole_years(made_up):
    events = ((0.0, "load_shed", "2", 100.0), (36000.0, "load_restored", "2", 100.0))
    results = made_up({"two": "730d", "short": "30d"}, [Run("two", events), Run("short", events)] * 100)
    assert ["Per year", "two"] in cells(results)
    means = first_means(results)
    assert [mean for name, mean in means.items() if "(" in name] == ["500", "5.00", "0.500"]


def test_the_worst_substations_come_first(made_up):
    loads = {"loads": [{"substation_of_load": {str(bus): f"S{bus}" for bus in range(30)}}]}
    events = tuple((3600.0 - 36 * bus, "load_shed", str(bus), 1.0) for bus in range(20, 0, -1))
    results = made_up({"a": "1h"}, [Run("a", events)] * 100, loads)
    assert "20 of 30 with load" in Page(render(results)).text
    shown = {name: float(mean) for name, mean in first_means(results).items() if name[1:].isdigit()}
    assert list(shown.items()) == [(f"S{bus}", 100 - bus) for bus in range(20, 10, -1)]


def test_propagation_and_critical_branches_are_tabled(made_up):
    events = (
        (0.0, "outage", "A", None, "branch"),
        (0.0, "trip", "B", None, "", 0),
        (0.0, "load_shed", "2", 9.0, "", 1),
    )
    means = first_means(made_up({"a": "1h"}, [Run("a", events), Run("a", events[:1])] * 50))
    assert [float(means[name]) for name in ("0", "1", "B", "A")] == [0.5, 0, 0.5, 4.5]


def test_inputs_and_settings_are_listed(two_lines, two_lines_page):
    page = two_lines_page
    for file in two_lines.manifest["inputs"].values():
        assert file["sha256"] in page.text
    assert page.text.count("protection.overload_delay") == 1
    assert ["perfect", "operator.cognition.use: perfect"] in page.rows
    assert f"numpy{np.__version__}" in page.text


def test_users_text_stays_text(hostile, made_up):
    page = Page(render(hostile))
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("script"), tags.count("b")) == (3, 0)
    text = " ".join(HOSTILE)
    assert f"Cosim report {text} Variants {HOSTILE[1]} and {HOSTILE[0]}" in page.text
    assert [f"{text} {text}", text] in page.rows
    assert [text] in page.rows
    assert all([name, "–"] in page.rows for name in HOSTILE[1:])
    for figure in figures_of(hostile).values():
        assert not any(set(trace.name) & set("<>%$") for trace in figure.data)


def test_the_size_does_not_grow_with_the_runs(made_up):
    random = np.random.default_rng(1)

    def size(count):
        runs = [Run("a", loss(random.uniform(0, 3600), random.uniform(10, 100))) for _ in range(count)]
        runs += [Run("a", error=f"ValueError: {number}") for number in range(count // 10)]
        return len(render(made_up({"a": "1h"}, runs)))

    assert abs(size(5000) - size(1000)) < 3000


def test_the_events_are_streamed_once(made_up, monkeypatch):
    results = made_up({"a": "1h"}, [Run("a", loss(60.0))] * 4, part_rows=2)
    passes = [results.parts()]
    monkeypatch.setattr(results, "parts", passes.pop)
    render(results)
    assert not passes
    assert not {"runs", "events"} & set(vars(results))


def test_one_run_of_one_variant(made_up):
    page = Page(render(made_up({"base": "1h"}, [Run("base", [(1.0, "alarm", "1-2"), *loss(60.0)])])))
    assert "Variant base has 1.0 components lost per run" in page.text
    assert "Difference from" not in page.text
    assert "Before you use" not in page.text


def test_no_losses_at_all(made_up):
    results = made_up({"a": "1h", "b": "1h"}, [Run("a"), Run("b")] * 50)
    page = Page(render(results))
    assert not figures_of(results)
    assert "no grid component was lost" in page.text
    assert ["a", "0.0 0.0 to 7.1", "0 of 50", "–"] in page.rows


def test_only_failed_runs(made_up):
    runs = [Run("a", loss(60.0), error=error) for error in ("KeyError: 1", "Boom", "Boom")]
    page = Page(render(made_up({"a": "1h"}, runs)))
    assert page.sections == ["variants", "failed-runs", "inputs"]
    assert "there is no finding" in page.text
    assert page.text.index("3 of 3 runs failed") < page.text.index("Variants")
    first = page.rows.index(["Boom", "2 a: 2", "run 1 of a"])
    assert page.rows[first + 1] == ["KeyError: 1", "1 a: 1", "run 0 of a"]


def test_a_variant_with_only_failed_runs_shows_no_number(made_up):
    page = Page(render(made_up({"a": "1h", "b": "1h"}, [Run("a", loss(60.0)), Run("b", error="Boom")])))
    assert ["b", "–", "0 of 0", "–"] in page.rows
    assert [row[2] for row in page.rows[1:3]] == ["0 and 1 failed", "–"]


def test_errors_beyond_the_listed_ones_are_still_counted(made_up):
    runs = [Run("a", error=f"Error {number}") for number in range(MOST_GROUPS + 5)]
    assert ["Other errors", "5 a: 5", f"run {MOST_GROUPS} of a"] in Page(render(made_up({"a": "1h"}, runs))).rows


def test_no_stored_runs(made_up):
    page = Page(render(made_up({"a": "1h", "b": "1h"}, [])))
    assert page.sections == ["variants", "inputs"]
    assert "No run of a is stored yet" in page.text
    assert "The campaign is unfinished" in page.text


def test_no_model_or_agent_is_imported(two_lines):
    script = (
        "import pathlib, sys\n"
        "from cosim.store.results import Results\n"
        "from cosim.report.page import render\n"
        "render(Results(pathlib.Path(sys.argv[1])))\n"
        "print(*{'mesa', 'cosim_agents', 'cosim.engine.simulation', 'cosim.kernel.plug_ins'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, two_lines.folder], capture_output=True, text=True, check=True)
    assert done.stdout.split() == []
