"""Kills, dead workers, a full disk, runs that never end, and a real Dask cluster on loopback."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pandas as pd
import pytest
from filelock import FileLock
from support import command, two_lines, write_scenario

import cosim
from cosim.campaign.campaign import run_campaign
from cosim.store import folder
from cosim_agents import Cognition

RUNS = 2600
# While a file named after a signal lies beside it, this sends that signal, once, in one of a few runs.
PLUG_IN = """
import os, pathlib, signal
from cosim_agents import Cognition
from chance import CHANCE

class Mortal(Cognition):
    def failure_probability(self, situation):
        for order in pathlib.Path(__file__).parent.glob("send.*") if self.stream.random() < 0.005 else ():
            order.unlink()
            os.kill(os.getpid(), getattr(signal, order.suffix[1:]))
        return CHANCE
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    home = tmp_path_factory.mktemp("study")
    (home / "mortal.py").write_text(PLUG_IN)
    (home / "chance.py").write_text("CHANCE = 0.3")
    scenario = write_scenario(home, two_lines(operator={"cognition": "mortal.py:Mortal"}, runs=RUNS))
    return scenario, cosim.run(scenario)


def assert_same(out, whole):
    results = cosim.load_results(out)
    pd.testing.assert_frame_equal(pd.read_parquet(out / "runs"), whole.runs, check_exact=True)
    pd.testing.assert_frame_equal(results.events, whole.events, check_exact=True)


@pytest.mark.skipif(os.name == "nt", reason="it sends POSIX signals")
@pytest.mark.parametrize(
    ("order", "jobs", "status"), [("SIGKILL", 1, -signal.SIGKILL), ("SIGINT", 1, 1), ("SIGKILL", 2, 1)]
)
def test_after_a_kill_an_interrupt_or_a_dead_worker_the_same_command_ends_with_the_same_tables(
    study, order, jobs, status
):
    scenario, whole = study
    out = scenario.parent / "out"
    assert command("run", scenario, "--out", out, "--no-report", "--overwrite", "--runs", 1000).exit_code == 0
    (scenario.parent / f"send.{order}").touch()
    arguments = ["run", scenario, "--out", out, "--no-report", "--jobs", str(jobs)]
    cut = subprocess.run([sys.executable, "-m", "cosim", *arguments], capture_output=True, text=True)
    assert (cut.returncode, "Traceback" in cut.stderr) == (status, False)
    assert 1000 <= len(pd.read_parquet(out / "runs")) < RUNS
    assert command(*arguments[:-1], 1).exit_code == 0
    assert_same(out, whole)


def test_after_a_full_disk_nothing_is_half_written_and_it_resumes(study, tmp_path, monkeypatch):
    scenario, whole = study
    write_table = folder.pq.write_table

    def fill_up(table, file, **options):
        if "status" in table.column_names and len(table) and len(folder.parts(tmp_path, "events")) > 1:
            file.write(b"PAR1")
            raise OSError(errno.ENOSPC, "No space left on device")
        write_table(table, file, **options)

    with monkeypatch.context() as patched:
        patched.setattr(folder.pq, "write_table", fill_up)
        full = command("run", scenario, "--out", tmp_path, "--no-report", "--jobs", 1)
    assert (full.exit_code, "No space left" in full.stderr) == (1, True)
    assert 0 < len(pd.read_parquet(tmp_path / "runs")) < RUNS
    assert command("run", scenario, "--out", tmp_path, "--no-report", "--jobs", 1).exit_code == 0
    assert_same(tmp_path, whole)


def test_a_second_process_on_the_folder_is_refused(tmp_path):
    with FileLock(tmp_path / ".lock"), pytest.raises(cosim.InputError, match="another process"):
        cosim.run(two_lines(), runs=1, out=tmp_path)


def test_a_run_that_never_ends_is_cut_off_and_the_others_go_on():
    class Brooding(Cognition):
        def failure_probability(self, situation):
            while situation.hour < 5:
                try:
                    time.sleep(0.01)
                except Exception:
                    continue
            return 0

    scenario = two_lines(
        operator={"cognition": Brooding}, variants={"night": {"start": "02:00"}, "day": {}}, time_limit="1s"
    )
    with pytest.warns(RuntimeWarning, match="class Brooding raised RunCutOff: the run was still going"):
        assert cosim.run(scenario, runs=1).runs.status.tolist() == ["failed", "ok"]


def test_keeping_only_the_logs_with_losses_changes_no_metric_and_any_run_can_be_had_again(study):
    scenario, whole = study
    lean = cosim.run(cosim.load_scenario(scenario, {"keep_events": "losses"}), runs=50)
    pd.testing.assert_frame_equal(lean.runs, whole.runs[:50])
    assert set(lean.events.run) == set(lean.runs.query("cascade_trips > 0").run)
    quiet = int(lean.runs.query("cascade_trips == 0").run.iloc[0])
    expected = whole.events.query("run == @quiet").reset_index(drop=True)
    pd.testing.assert_frame_equal(cosim.rerun(lean, quiet, allow_code=True), expected)
    with pytest.raises(cosim.InputError, match="keep_events: all"):
        lean.propagation()


def test_dask_gives_the_same_tables_with_no_shared_files_although_a_worker_is_killed(study, tmp_path):
    distributed = pytest.importorskip("distributed")
    scenario, whole = study
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen([*dask, *arguments, *local], cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)

        def progress(done, total):
            if done == 0:  # the plug-in's files are out of the workers' reach from here on
                for name in ("mortal.py", "chance.py"):
                    (scenario.parent / name).rename(tmp_path / f"{name}.gone")
                    stack.callback((tmp_path / f"{name}.gone").rename, scenario.parent / name)
            elif done > total / 3:
                workers[0].kill()

        run_campaign(cosim.load_scenario(scenario), tmp_path / "out", progress=progress, scheduler=address)
        assert (workers[0].poll() is None, workers[1].poll() is None) == (False, True)
    assert_same(tmp_path / "out", whole)
