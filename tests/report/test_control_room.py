"""The sections on operators, alarms, causes and single runs, against closed forms."""

import json

import numpy as np
import pytest
from report.support import HOSTILE, Page, Run, blocks_of, figures_of, lines, loss

from cosim.campaign.attribution import CAVEAT
from cosim.report.page import render
from cosim.report.replay.choice import replay_path

# Load is lost from the trip, 21 minutes into the hour.
ENERGY_MWH = 110 * 39 / 60


def means(page, heading):
    return [[cell.split()[0] for cell in row[1:]] for row in page.rows if row[0].replace("\xa0", " ") == heading]


def test_the_cfp_is_creams_at_the_one_alarm(two_lines_figures):
    drawn = lines(two_lines_figures["cfp"])
    assert {name: line.y[0] for name, line in drawn.items()} == pytest.approx(
        {"best": 0.014, "worst": 0.672, "perfect": 0}
    )
    assert all(line.x[0] == 1.25 and np.isnan(line.y[1:]).all() for line in drawn.values())
    for cpc in ("time_of_day", "simultaneous_goals", "available_time"):
        assert [line.y[0] for line in lines(two_lines_figures[f"cpc/{cpc}"]).values()] == [0, 100, 0]
    assert "cpc/interface" not in two_lines_figures


def test_assessments_and_alarms_are_weighted(made_up):
    def run(cfp, level, alarms, weight):
        raised = [(10.0, "alarm", str(number)) for number in range(alarms)]
        assessed = [(10.0, "assessment", "0", cfp, f"time_of_day={level}")] * alarms
        return Run("a", (*raised, *assessed, (1800.0, "alarm_end", "0")), weight)

    results = made_up({"a": "1h"}, [run(0.5, "night", 3, 0.2), run(0.1, "day", 1, 1.8)] * 20, part_rows=7)
    drawn = {name: figure.data[-1] for name, figure in figures_of(results).items()}
    assert drawn["cfp"].y[0] == pytest.approx((0.6 * 0.5 + 1.8 * 0.1) / 2.4)
    assert drawn["cpc/time_of_day"].y[0] == pytest.approx(25)
    assert list(drawn["open_alarms"].y[[0, 100, -1]]) == pytest.approx([0, 1.2, 0.2])
    assert drawn["alarms"].y[-1] == pytest.approx(1.2)
    assert float(blocks_of(results, "alarms")[-1].rows[0][1].text) == 1.2


def test_an_alarm_stands_until_the_remedy_or_the_trip(two_lines, two_lines_figures):
    tripped = two_lines.runs.groupby("variant").cascade_trips.mean()
    for name, line in lines(two_lines_figures["open_alarms"]).items():
        assert list(np.interp([0.5, 2, 15, 25], line.x, line.y)) == pytest.approx([0, 1, tripped[name], 0])


def test_an_unattended_overload_is_a_remedy_not_given(two_lines_page):
    row = [row for row in two_lines_page.rows if row[0].startswith("Remedy not given")][-1]
    assert [float(cell.split()[0]) for cell in row[1:4]] == [1, 100, ENERGY_MWH]
    assert "No action was unsafe in perfect." in two_lines_page.text


def test_the_tails_of_a_loss_of_one_size(two_lines_page):
    assert [float(cell) for cell in means(two_lines_page, "90 % quantile")[1]] == pytest.approx(
        [0, ENERGY_MWH, 0, ENERGY_MWH], abs=0.5
    )


def test_a_quantile_beyond_the_runs_has_no_upper_bound(made_up):
    rows = blocks_of(made_up({"a": "1h"}, [Run("a", loss(0.0, mw)) for mw in range(1, 21)]), "tails")[-1].rows
    assert (float(rows[2][1].text), rows[2][1].below[-7:]) == (20, "or more")


@pytest.mark.parametrize("metric", ["components_lost", "energy_not_served_mwh"])
def test_convergence_ends_at_the_summary(two_lines, two_lines_figures, metric):
    summary = two_lines.summary().set_index(["metric", "variant"]).loc[metric]
    for name, line in lines(two_lines_figures[f"convergence/{metric}"]).items():
        expected = [400, *summary.loc[name, ["mean", "low", "high"]]]
        assert [line.x[-1], line.y[-1], *line.customdata[-1]] == pytest.approx(expected)


def test_the_diagram_marks_the_line_that_trips(two_lines, two_lines_figures):
    hover = two_lines_figures["critical_branches/worst"].data[-1]
    assert list(hover.text) == ["1-2#2"]
    assert hover.customdata[0][2] == pytest.approx(two_lines.runs.query("variant == 'worst'").cascade_trips.mean())
    assert "critical_branches/perfect" not in two_lines_figures


def test_the_worst_runs_link_to_the_replays_that_exist(made_up):
    alarmed, erring = (
        Run("a b", ((0.0, kind, "1-2"), *loss(0.0, mw))) for kind, mw in (("alarm", 8), ("operator_error", 5))
    )
    results = made_up({"a b": "1h"}, [*(Run("a b", loss(0.0, mw)) for mw in (10, 40)), alarmed, erring])
    (path := replay_path(results, "a b", 3)).parent.mkdir()
    path.touch()
    page = Page(render(results))
    assert [(*row[1:4], row[-1]) for row in page.rows if row[0] == "a b" and len(row) == 8] == [
        ("of all", "1", "40", "cosim replay DIR --run 1 --variant 'a b'"),
        ("with an alarm", "2", "8", "cosim replay DIR --run 2 --variant 'a b'"),
        ("with an error", "3", "5", "Open the replay"),
    ]
    assert ("a", {"href": f"replays/{path.name}"}) in page.tags


def test_causes_come_from_the_explanation(made_up):
    results = made_up({"a": "1h"}, [Run("a", ((0.0, "operator_error", "1-2"), *loss(0.0)))])
    assert "causes" not in Page(render(results)).sections
    (results.folder / "explanation.json").write_bytes(b'{"variants": 1}')
    assert "cannot be read" in blocks_of(results, "causes")[0].text
    cause = {"kind": "operator_error", "cause": "missed", "runs": 1, "energy_saved_mwh": 25, "share": 0.5}
    found = {"runs_with_causes": 1, "runs_examined": 1, "runs_changed": 0, "share_examined": 1.0}
    found["causes"] = [cause | {"worst_run": 0, "elements": {HOSTILE[0]: 25}}]
    (results.folder / "explanation.json").write_bytes(json.dumps({"variants": {"a": found}, "caveat": CAVEAT}).encode())
    page = Page(render(results))
    assert ["Operator error: missed", "25.000", "50.0", "1", "0", HOSTILE[0]] in page.rows
    assert CAVEAT in page.text


def test_the_advisors_estimates(made_up, two_lines):
    def run(prompt, errs):
        events = [(0.0, "alarm", "L"), (0.0, "advice", "L", prompt, "hard", 0), (0.0, "assessment", "L", 0.5, "", 0)]
        return Run("a", (*events, *[(0.0, "operator_error", "L", 0.5, "missed", 2)] * errs))

    own = two_lines.manifest["scenario"]["variants"]["best"] | {"advisor": {"classes": {"hard": {}}}}
    runs = [run(0.0, True), run(1.0, True), run(1.0, False), run(1.0, False), run(1.0, False)] * 20
    table = blocks_of(made_up({"a": "1h"}, runs, variants={"a": own}), "advisor")[1]
    assert [float(row[1].text) for row in table.rows] == [100, 1, 0.2, 1, 0.25, 0.75]
