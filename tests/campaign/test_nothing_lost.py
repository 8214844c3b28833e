"""Users' files survive, and so does a campaign that is suspended or damaged."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import pytest
from support import DATA, command, two_lines, write_scenario

import cosim

GRID = (DATA / "two_lines.m").read_text()
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def run(out, grid=DATA / "two_lines.m", **options):
    return cosim.run(two_lines(grid=str(grid), operator={}), runs=30, out=out, report=False, **options)


def inputs(folder):
    return {path.name: path.read_text() for path in (folder / "inputs").iterdir()}


@pytest.fixture
def other(tmp_path):
    return shutil.copy(DATA / "two_lines.m", tmp_path / "other.m")


def test_overwriting_removes_the_old_copies_and_never_a_grid_that_was_run_from_there(tmp_path, other):
    run(out := tmp_path / "out")
    (out / "inputs" / "mine.m").write_text(GRID)
    run(out, out / "inputs" / "mine.m", overwrite=True)
    assert inputs(out) == {"mine.m": GRID}
    run(out, other, overwrite=True)
    assert inputs(out) == {"mine.m": GRID, "other.m": GRID}
    run(out, out / "inputs" / "other.m", overwrite=True)  # a copy that the user has taken over
    run(out, overwrite=True)
    assert inputs(out).keys() == {"mine.m", "other.m", "two_lines.m"}


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_copy_that_was_edited_is_kept_and_the_new_one_gets_another_name(tmp_path, overwrite):
    run(tmp_path)
    (tmp_path / "inputs" / "two_lines.m").write_text("edited")
    results = run(tmp_path, overwrite=overwrite)
    assert inputs(tmp_path) == {"two_lines.m": "edited", "1-two_lines.m": GRID}
    assert len(cosim.rerun(results, 0))


def test_a_released_folder_does_not_tell_its_copies_from_the_users_files_so_they_stay(tmp_path, other):
    out = shutil.copytree(DATA / "release_0.1" / "results" / "plain", tmp_path / "out")
    run(out, other, overwrite=True)
    assert inputs(out).keys() == {"two_lines.m", "other.m"}


def test_an_input_that_lies_where_the_summary_goes_is_refused(tmp_path):
    run(tmp_path)
    (tmp_path / "summary.csv").write_text("factor\n1\n")
    with pytest.raises(cosim.InputError, match="would write over this input"):
        cosim.run(two_lines(load=str(tmp_path / "summary.csv")), out=tmp_path, overwrite=True)
    assert (tmp_path / "summary.csv").read_text() == "factor\n1\n"


@pytest.mark.parametrize("name", ["a.yaml", "a"])
def test_neither_a_page_nor_an_export_replaces_an_input(tmp_path, name):
    command("init", "hud", "--out", path := tmp_path / name)
    before = path.read_bytes()
    for options in (["--page", path], ["--set", f"export.structure={path}"]):
        refused = command("assess", path, *options)
        assert (refused.exit_code, "would be lost" in refused.stderr, path.read_bytes()) == (2, True, before)
    assert [command("assess", "cream", "--page", tmp_path / "page").exit_code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("table", ["runs", "events"])
def test_no_damage_inside_a_part_goes_unnoticed_and_running_again_mends_it(tmp_path, table):
    whole, rng = run(tmp_path / "whole"), random.Random(1)
    out = shutil.copytree(tmp_path / "whole", tmp_path / "out")
    [part] = (out / table).iterdir()
    sound, noticed = part.read_bytes(), 0
    footer = int.from_bytes(sound[-8:-4], "little") + 8
    for place in rng.sample(range(4, len(sound) - footer), 60):
        part.write_bytes(sound[:place] + bytes([sound[place] ^ 0x10]) + sound[place + 1 :])
        try:
            pd.testing.assert_frame_equal(getattr(cosim.load_results(out), table), getattr(whole, table))
        except cosim.InputError as error:
            noticed += "damaged" in str(error)
    assert noticed > 20  # the other bytes are statistics and padding
    part.write_bytes(sound[:20] + bytes(200) + sound[220:])
    pd.testing.assert_frame_equal(getattr(run(out), table), getattr(whole, table))


@pytest.mark.skipif(os.name == "nt", reason="it sends POSIX signals")
def test_a_campaign_that_is_suspended_past_its_time_limit_loses_no_run(tmp_path):
    (tmp_path / "naps.py").write_text(
        "import os, signal, threading\nfrom cosim_agents import Cognition\nclass Naps(Cognition):\n"
        "    def failure_probability(self, situation):\n"
        "        if not os.path.exists('napped'):\n"
        "            os.mkdir('napped'); os.kill(os.getpid(), signal.SIGSTOP); threading.Event().wait(0.3)\n"
        "        return 0"
    )
    scenario = write_scenario(tmp_path, two_lines(operator={"cognition": "naps.py:Naps"}, time_limit="2s", runs=1))
    campaign = subprocess.Popen([sys.executable, "-m", "cosim", "run", scenario, "--no-report"], cwd=tmp_path)
    try:
        assert os.WIFSTOPPED(os.waitpid(campaign.pid, os.WUNTRACED)[1])
        time.sleep(2.5)
    finally:
        with suppress(ProcessLookupError):
            campaign.send_signal(signal.SIGCONT)
    assert campaign.wait() == 0


def test_running_a_finished_campaign_again_keeps_its_explanation(tmp_path):
    scenario = two_lines(precision={"absolute": 1000})
    cosim.explain(cosim.run(scenario, out=tmp_path, report=False))
    cosim.run(scenario, out=tmp_path, report=False)
    assert (tmp_path / "explanation.json").is_file()
