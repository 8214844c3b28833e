"""The page for sweeps, weighted runs, early stops, and campaigns that keep few logs."""

import sys

import numpy as np
import pytest
from report.support import HOSTILE, Page, Run, blocks_of, figures_of, lines, loss

import cosim
from cosim.report.page import render
from cosim.report.plots import literal
from cosim.report.sections import sweep
from cosim.scenario.sweep import problem


def swept(made_up, design, points, lost_mw, failed=()):
    """One run of an hour at each point, so that its energy is its lost load."""
    names = [f"point {number}" for number in range(len(points))]
    record = {name: {"of": "base", "values": own} for name, own in zip(names, points, strict=True)}
    runs = [
        Run(name, loss(0.0, lost_mw(*own["values"].values())), error="Boom" if name in failed else None)
        for name, own in record.items()
    ]
    manifest = {"sweep": {"design": design, "keys": list(points[0]), "points": record}}
    return made_up(dict.fromkeys(names, "1h"), runs, manifest)


def sobol(made_up, size, failed=()):
    quantiles = pytest.importorskip("SALib.sample.sobol").sample(
        problem(["x", "y"]), size, calc_second_order=False, seed=1
    )
    return swept(made_up, "sobol", [{"x": x, "y": y} for x, y in quantiles.tolist()], lambda x, y: 1 + 60 * x, failed)


def test_without_all_logs_only_what_is_still_right_is_shown(made_up):
    quiet = ((0.0, "outage", "A", None, "branch"), (0.0, "fault", "1"), (1.0, "alarm", "B"))
    losing = (
        *quiet,
        (2.0, "assessment", "B", 0.5),
        (60.0, "trip", "B", None, "", 0),
        (60.0, "load_shed", "2", 9.0, "", 4),
    )
    whole = made_up({"a": "1h"}, [Run("a", losing), Run("a", quiet)] * 10)
    partial = made_up({"a": "1h"}, [Run("a", losing), Run("a")] * 10, keep_events="losses")
    all_figures, kept = figures_of(whole), figures_of(partial)
    assert all_figures.keys() - kept.keys() == {"cascade_trips", "scada_failures", "cfp", "open_alarms", "alarms"}
    del kept["branches_out"]  # made-up runs take their metrics from their logs
    assert all(figure.to_json() == all_figures[name].to_json() for name, figure in kept.items())
    page = Page(render(partial))
    assert not {"conditions", "alarms", "advisor", "propagation", "control-actions"} & set(page.sections)
    assert "per initiating outage" not in page.text
    assert page.text.count("Only runs with losses kept their logs") == 1


def test_weighted_runs_show_what_they_are_worth(made_up, two_lines_page):
    page = Page(render(made_up({"a": "1h"}, [Run("a", weight=0.5), Run("a", weight=1.5)] * 50)))
    assert ["Effective runs", "80"] in page.rows
    assert "Effective runs" not in two_lines_page.text


def test_an_early_stop_is_told_and_is_no_caveat(made_up, two_lines):
    results = made_up({"a": "1h"}, [Run("a", [(60.0, "alarm", "1-2")])] * 100, {"precise_at": 100})
    results.manifest["scenario"]["runs"] = 5000
    page = Page(render(results))
    assert "reached after 100 of at most 5,000 runs" in page.text
    assert "Before you use" not in page.text


def test_a_grid_is_a_curve_in_the_keys_unit(data):
    keys = {"operator.response_time": ["25min", "2min"], "protection.overload_delay": ["10min", "30min"]}
    scenario = {
        "grid": {"case": str(data / "two_lines.m")},
        "duration": "1h",
        "events": [{"at": "1min", "outage": "1-2#1"}],
        "operator": {"cognition": "perfect"},
        "sweep": {"keys": keys},
    }
    figure = figures_of(cosim.run(scenario, runs=1, report=False))["sweep/components_lost/operator.response_time"]
    assert figure.layout.xaxis.title.text == "operator.response_time, min"
    assert {name: (list(line.x), list(line.y)) for name, line in lines(figure).items()} == {
        "protection.overload_delay = 10 min": ([2, 25], [0, 1]),
        "protection.overload_delay = 30 min": ([2, 25], [0, 0]),
    }


def test_a_sweeps_words_stay_text(made_up):
    results = swept(made_up, "grid", [{HOSTILE[1]: word} for word in HOSTILE], len)
    figure = figures_of(results)[f"sweep/energy_not_served_mwh/{HOSTILE[1]}"]
    assert (figure.layout.xaxis.title.text, *figure.data[0].x) == tuple(map(literal, [HOSTILE[1], *HOSTILE]))
    assert [tag for tag, _ in Page(render(results)).tags].count("script") == 3


def test_a_large_sweep_is_dots_and_indices_alone(made_up, monkeypatch):
    monkeypatch.setattr(sweep, "MOST_DOTS", 50)
    results = sobol(made_up, 16)
    page, figures = Page(render(results)), figures_of(results)
    assert page.sections == ["variants", "sweep", "sensitivity", "inputs"]
    assert "Over 64 points of the sweep, the mean of energy not served per run ranges from" in page.text
    assert "a random 50 of the 64 points" in page.text
    assert "point 1" not in page.text
    dots = figures["sweep/energy_not_served_mwh/x"].data[0]
    assert (len(dots.x), list(dots.y)) == (50, pytest.approx(1 + 60 * np.array(dots.x)))
    assert list(figures["sensitivity/energy_not_served_mwh"].data[0].y) == pytest.approx([1, 0], abs=0.3)


def test_indices_that_cannot_be_had_say_why(made_up, monkeypatch):
    assert "lack runs" in blocks_of(sobol(made_up, 4, failed=["point 3"]), "sensitivity")[0].text
    results = sobol(made_up, 4)
    monkeypatch.setitem(sys.modules, "SALib.analyze.sobol", None)
    assert "needs the extra sensitivity" in blocks_of(results, "sensitivity")[0].text
