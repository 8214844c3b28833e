"""Files that a release has saved open in every later one. They are never edited: a new format gets a new folder."""

import json
import shutil

import pandas as pd
import pytest
from support import DATA, command

import cosim

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning")


@pytest.fixture(params=sorted(DATA.glob("format_*")), ids=lambda path: path.name)
def saved(request):
    return request.param


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved / "results", tmp_path / "moved")


def test_the_tables_are_read_whole_and_give_the_saved_means(folder):
    results = cosim.load_results(folder)
    for name in ("runs", "events"):
        stored = pd.read_parquet(folder / name)
        pd.testing.assert_frame_equal(getattr(results, name)[stored.columns], stored)
    stored = pd.read_csv(folder / "summary.csv").set_index(["variant", "metric"])["mean"]
    assert results.summary().set_index(["variant", "metric"])["mean"][stored.index].tolist() == pytest.approx(
        stored.tolist()
    )


def test_the_report_is_written_with_the_saved_explanation(folder):
    assert command("report", folder).exit_code == 0
    assert "Causes of the losses" in (folder / "report.html").read_text("utf-8")


def test_a_stored_run_is_run_again_from_the_folder_alone(folder):
    results = cosim.load_results(folder)
    for variant in results.manifest["scenario"]["variants"]:
        stored = results.events.query("variant == @variant and run == 1")
        assert cosim.rerun(results, 1, variant).kind.tolist() == stored.kind.tolist()
    assert cosim.replay(results, 1).is_file()


def leaves(tree, path=()):
    if not isinstance(tree, dict | list) or not tree:
        return {path: tree}
    children = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {place: leaf for key, child in children for place, leaf in leaves(child, (*path, key)).items()}


def test_the_scenario_still_means_what_it_meant(saved):
    meant = json.loads((saved / "results" / "manifest.json").read_text("utf-8"))["scenario"]
    results = cosim.run(saved / "scenario.yaml")
    assert set(results.runs.status) == {"ok"}
    assert leaves(meant).items() <= leaves(results.manifest["scenario"]).items()
