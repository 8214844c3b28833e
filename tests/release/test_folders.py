"""Results folders that Cosim 0.1 wrote open whole in every later version. They are never edited."""

import json
import shutil

import pandas as pd
import pytest
from support import DATA, command

import cosim
from cosim.statistics import metrics

RELEASE = DATA / "release_0.1"
UNCHANGED = ["plain", "swept", "weighted", "plug_in", "half_finished"]
CORRECTED = ["double_circuit", "quarter_hours"]

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning", "ignore::RuntimeWarning")


@pytest.fixture
def opened(tmp_path):
    return lambda name: cosim.load_results(shutil.copytree(RELEASE / "results" / name, tmp_path / name))


@pytest.fixture
def later_metrics(monkeypatch):
    """As in a later version."""
    monkeypatch.setitem(metrics.METRICS, "frequency_dips", metrics.Metric("dips of the frequency"))


def stored_events(results, variant, run):
    return results.events.query("variant == @variant and run == @run").reset_index(drop=True)


@pytest.mark.parametrize("name", UNCHANGED + CORRECTED)
def test_it_opens_whole_and_gets_its_report_also_once_there_are_new_metrics(opened, later_metrics, name):
    results = opened(name)
    for table in ("runs", "events"):
        pd.testing.assert_frame_equal(getattr(results, table), pd.read_parquet(results.folder / table))
    if name != "half_finished":
        then = pd.read_csv(results.folder / "summary.csv")
        columns = ["variant", "metric", "runs", "failed", "mean", "difference", "effective_runs"]
        pd.testing.assert_frame_equal(results.summary()[columns], then[columns], check_dtype=False)
    assert len(results.tails()) == 2 * len(results.manifest["scenario"]["variants"])
    assert set(results.availability().substation) >= {"2"} or name == "double_circuit"
    assert command("report", results.folder).exit_code == 0
    assert "Versions that ran the campaign" in (results.folder / "report.html").read_text("utf-8")
    with pytest.raises(cosim.InputError, match="no metric frequency_dips"):
        results.distribution("frequency_dips")


@pytest.mark.parametrize("name", UNCHANGED)
def test_its_runs_come_out_again_as_they_were(opened, name):
    results = opened(name)
    variant = results.manifest["scenario"]["baseline"]
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr("cosim.api._warn", lambda notes, *_, **__: pytest.fail(str(notes)) if notes else None)
        again = cosim.rerun(results, 0, allow_code=True)
    pd.testing.assert_frame_equal(again, stored_events(results, variant, 0))
    assert "<canvas" in cosim.replay(results, 0, allow_code=True).read_text("utf-8")


@pytest.mark.parametrize("name", UNCHANGED[:-1])
def test_its_scenario_gives_the_same_runs(name):
    then, now = cosim.load_results(RELEASE / "results" / name), cosim.run(RELEASE / f"{name}.yaml")
    columns = ["status", "weight", "energy_not_served_mwh", "components_lost", *then.manifest["scenario"]["properties"]]
    pd.testing.assert_frame_equal(now.runs[columns], then.runs[columns])


def test_a_property_keeps_its_name_and_column_when_a_later_metric_takes_that_name(later_metrics, tmp_path):
    then = cosim.load_results(RELEASE / "results" / "plain")
    with pytest.warns(cosim.InputWarning, match="the property min_voltage_pu keeps its column"):
        now = cosim.run(RELEASE / "plain.yaml", out=tmp_path)
    assert "frequency_dips" in now.runs
    for results in (then, now):
        for name in ("min_voltage_pu", "expected_errors"):
            assert results.runs[name].tolist() == (results.runs.operator_errors > 0).astype(int).tolist()
            assert results.summary().query("metric == @name")["mean"].tolist() == pytest.approx(
                results.runs.groupby("variant")[name].mean().tolist()
            )
    columns = ["variant", "metric", "mean", "low"]
    pd.testing.assert_frame_equal(
        then.summary()[columns],
        now.summary().query("metric not in ('frequency_dips', 'max_voltage_pu')")[columns].reset_index(drop=True),
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("Chance of min_voltage_pu" in page, "Lowest voltage" in page) == (True, False)


def test_a_half_finished_one_says_so_and_is_not_mixed_with_runs_of_this_version(opened):
    results = opened("half_finished")
    assert "15 of 2,000 runs are stored" in results.caveats()[0]
    with pytest.raises(cosim.InputError, match=r"run with Cosim 0\.1\.0"):
        cosim.run(RELEASE / "half_finished.yaml", out=results.folder)
    assert len(cosim.load_results(results.folder).runs) == 15


@pytest.mark.parametrize("name", UNCHANGED + CORRECTED)
def test_it_says_once_that_corrections_may_change_its_figures(opened, name):
    assert sum("Cosim 0.1, and corrections since" in caveat for caveat in opened(name).caveats()) == 1


def test_its_explanation_is_marked_as_faulty_until_that_variant_is_explained_again(opened):
    def marks():
        command("report", results.folder)
        page = (results.folder / "report.html").read_text("utf-8")
        assert "Variant poor" in page
        return "Do not rely on what is said of poor:" in page, "faulty method of Cosim 0.1" in page

    results = opened("plain")
    cosim.explain(results, variant="acceptable")
    assert marks() == (True, True)
    cosim.explain(results)
    assert marks() == (False, False)


def test_the_indices_of_its_sweep_are_the_corrected_ones(opened):
    results = opened("swept")
    assert results.sensitivity().mean_effect.tolist() == pytest.approx([-110 / 6, 27.5])
    assert any("which keys were lists" in caveat for caveat in results.caveats())


@pytest.mark.parametrize(("name", "why"), [("double_circuit", "a correction"), ("quarter_hours", "refuses its inputs")])
def test_where_a_correction_changes_a_run_its_stored_log_is_shown_and_that_is_said(opened, name, why):
    results = opened(name)
    with pytest.warns(RuntimeWarning, match=f"not come out as it was stored.*Cosim 0.1.0.*{why}.*stored log"):
        pd.testing.assert_frame_equal(cosim.rerun(results, 1), stored_events(results, "base", 1))
    told = command("explain", results.folder, "--run", 1, "--json")
    answer = json.loads(told.stdout)
    assert (told.exit_code, answer["causes"], why in told.stderr) == (0, [], True)
    assert answer["energy_not_served_mwh"] == results.runs.energy_not_served_mwh[1]
    assert answer["story"][0].startswith("00:01:00 Branch" if name == "quarter_hours" else "10:01:00 Branch")
    played = command("replay", results.folder, "--run", 1)
    page = (results.folder / "replays" / "base-run-1.html").read_text("utf-8")
    assert (played.exit_code, why in played.stderr, why in page, answer["story"][0] in page) == (0, True, True, True)


def test_what_was_made_while_a_run_could_still_be_played_is_kept(opened):
    results = opened("double_circuit")
    (results.folder / "replays").mkdir()
    (page := results.folder / "replays" / "base-run-0.html").write_text("with diagrams")
    (results.folder / "explanation.json").write_text(json.dumps({"variants": {"base": "as found then"}}))
    assert (cosim.replay(results, 0), page.read_text()) == (page, "with diagrams")
    with pytest.warns(RuntimeWarning, match="The causes in 3 such runs cannot be priced"):
        own = cosim.explain(results)["variants"]["base"]
    assert (own["runs_changed"], own["runs_examined"], own["causes"]) == (3, 0, [])
    assert json.loads((results.folder / "explanation.json").read_text())["variants"] == {"base": "as found then"}


def test_a_released_number_of_runs_is_rounded_up_to_cover_every_circuit():
    with pytest.warns(cosim.InputWarning, match="runs is raised from 3 to 4"):
        results = cosim.run(RELEASE / "double_circuit.yaml")
    assert results.events.query("kind == 'outage'").element.value_counts().tolist() == [2, 2]
    with pytest.warns(cosim.InputWarning, match="runs is raised from 5 to 6"):
        assert len(cosim.run(cosim.load_scenario(RELEASE / "double_circuit.yaml"), runs=5).runs) == 6
