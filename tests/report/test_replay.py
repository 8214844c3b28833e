"""A replay's frames against the two-line case, and its page in headless Chromium."""

import json
import re
import subprocess
from collections import defaultdict

import pytest
from report.support import HOSTILE, Page, Run, loss
from report.test_browser import CHROMIUM, FLAGS
from support import two_lines, write_case

import cosim
from cosim.cli.replay import replay_command
from cosim.report.replay.choice import replay_path, worst_runs
from cosim.report.replay.frames import OPEN
from cosim.report.replay.writing import write_replay, write_worst_replays
from cosim.store.results import runs_of

OUTAGE = {"at": "1min", "outage": "1-2#1"}
MARKUP = HOSTILE[2] + HOSTILE[0]
VARIANTS = {
    "perfect": {},
    "unattended": {"operator.cognition": "none"},
    "blind": {"events": [{"fault": "rtu_failure", "element": "1"}, OUTAGE]},
    MARKUP: {
        "operator.crew": [{"name": MARKUP}],
        "scada.substations": {MARKUP: ["2"]},
        "events": [{"fault": "rtu_failure", "element": MARKUP}, OUTAGE],
    },
    "long": {"duration": "8d"},
}
BROKEN = """from cosim_agents import Cognition

class Broken(Cognition):
    def failure_probability(self, situation):
        print("thinking")
        raise ValueError("<b>no idea</b>")
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    scenario = two_lines(name=MARKUP, variants=VARIANTS)
    return cosim.run(scenario, runs=2, out=tmp_path_factory.mktemp("replayed"), report=False)


def data_of(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text(encoding="utf-8"))[1])


def states(data):
    """Each frame with its differences added up. In this case every channel has two values."""
    channels, alarms = defaultdict(lambda: [0, 0]), []
    for frame in data["frames"]:
        for name, pairs in frame["changes"].items():
            channels[name] = [dict(zip(pairs[::2], pairs[1::2], strict=True)).get(i, channels[name][i]) for i in (0, 1)]
        alarms = frame.get("alarms", alarms)
        yield defaultdict(lambda: [0, 0], channels, time_s=frame["time_s"], alarms=alarms)


def test_the_picture_follows_the_grid_by_one_scan(results):
    frames = list(states(data_of(write_replay(results, 0, "unattended"))))
    before, over, gone = [65, 65], [OPEN, pytest.approx(131, abs=0.5)], [OPEN, OPEN]
    assert [(f["time_s"], f["true.loading"], f["seen.loading"], len(f["alarms"])) for f in frames] == [
        (0, before, before, 0),
        (60, over, before, 0),
        (60.5, over, over, 1),
        (1260, gone, over, 1),
        (1260.5, gone, gone, 0),
        (3600, gone, gone, 0),
    ]
    assert frames[2]["alarms"][0][2] == 1260.5
    lost_mw = runs_of(results, "unattended").max_load_lost_mw[0]
    assert (frames[3]["true.lost"], frames[3]["seen.lost"]) == ([0, pytest.approx(lost_mw)], [0, 0])


def test_a_bus_that_is_cut_off_goes_dead(tmp_path):
    case = write_case(tmp_path, [(1, 10), (2, 50)], [(1, 60, 500)], [(1, 2, 100), (1, 2, 100)])
    scenario = two_lines(grid={"case": case}, events=[OUTAGE, {"at": "2min", "outage": "1-2#2"}])
    *_, last = states(data_of(write_replay(cosim.run(scenario, runs=1, out=tmp_path / "out", report=False), 0)))
    assert (last["true.dead"], last["seen.dead"], last["true.lost"]) == ([0, 1], [0, 1], [0, 50])


def test_a_dead_rtu_leaves_its_old_values_on_show(results):
    last = list(states(data_of(write_replay(results, 0, "blind"))))[-1]
    assert (last["true.loading"], last["seen.loading"], last["stale"]) == ([OPEN, OPEN], [65, 65], [1, 0])


def test_each_event_is_in_a_frame_of_its_own_time(results):
    data = data_of(write_replay(results, 1))
    stored = results.events.query("variant == 'perfect' and run == 1")
    times = [next(frame["time_s"] for frame in data["frames"] if frame["events"] > number) for number in stored.id]
    assert times == list(stored.time_s)
    [assessment] = [event for event in data["events"] if event["kind"] == "assessment"]
    assert (data["operators"][assessment["agent"]] | assessment["levels"]).keys() == data["effects"].keys()


def test_quiet_hours_leave_no_frames(tmp_path):
    outage = {"at": "250.5h", "outage": "1-2#1", "duration": "10min"}
    scenario = two_lines(duration="20d", load="rts", restoration=True, events=[outage])
    data = data_of(write_replay(cosim.run(scenario, runs=1, out=tmp_path, report=False), 0))
    hours = [frame["time_s"] / 3600 for frame in data["frames"]]
    assert 250.5 in hours
    assert all(hour < 1 or 250 <= hour < 252 or hour >= 479 for hour in hours)


def split(tmp_path, **keys):
    """Bus 2 is cut off with a tenth of the generation that it needs."""
    case = write_case(tmp_path, [(1, 50), (2, 100)], [(1, 140, 2000), (2, 10, 10)], [(1, 2, 500)])
    scenario = two_lines(grid={"case": case}, events=[{"at": "1min", "outage": "1-2"}], **keys)
    return cosim.run(scenario, runs=1, out=tmp_path / "out", report=False)


def test_the_frequency_of_each_island_is_traced_through_its_extremes(tmp_path):
    results = split(tmp_path, frequency=True)
    data, run = data_of(write_replay(results, 0)), results.runs.iloc[0]
    living, dying = (line["points"] for line in data["frequency"]["lines"])
    assert (living[0], living[-1], dying[0]) == ([0, 60], [3600, 60], [60, 60])
    assert max(hz for _, hz in living) == pytest.approx(run.max_frequency_hz, abs=0.003)
    death_s = results.events.query("kind == 'bus_dead'").time_s.item()
    assert dying[-1] == [death_s, pytest.approx(run.min_frequency_hz, abs=0.003)]
    assert 20 < len(living) < 200
    assert list(states(data))[-1]["island"] == [0, 1]
    assert "unit trip: under frequency" in [event.get("tag") for event in data["events"]]
    if CHROMIUM:
        probe = """goTo(frames.findIndex(frame => frame.time_s > 60)); pointAt({bus: 1});
        const seen = ["true-state", "readout"].map(id => byId(id).textContent);"""
        state, readout = browse(
            write_replay(results, 0), probe + "console.log('seen ' + JSON.stringify(seen))", tmp_path
        )
        assert re.search(r"2 islands . [45]\d\.\d\d to 60\.\d\d Hz", state)
        assert re.search(r"True: live at 1\.00 pu, [45]\d\.\d\d Hz.*Seen: live at 1\.00 pu, generating", readout)


def test_a_strained_run_says_so(tmp_path):
    with pytest.warns(RuntimeWarning):
        page = write_replay(split(tmp_path), 0)
    assert "An island survived an imbalance that no real one could in this run" in Page(page.read_text("utf-8")).text


def test_the_seen_voltages_follow_the_true_ones(tmp_path):
    scenario = {"grid": {"case": "case9"}, "events": [{"at": "1min", "outage": "9-4"}], "duration": "2min"}
    results = cosim.run(scenario, runs=1, out=tmp_path, report=False)
    frames, lowest = data_of(write_replay(results, 0))["frames"], round(1000 * (results.runs.min_voltage_pu[0] - 1))
    assert lowest < -50
    when = {
        side: [f["time_s"] for f in frames if lowest in f["changes"].get(f"{side}.voltage", ())]
        for side in ("true", "seen")
    }
    assert when["true"] == [60] < when["seen"]


def test_a_failed_run_is_shown_up_to_its_failure(tmp_path, capsys):
    (tmp_path / "broken.py").write_text(BROKEN)
    scenario = two_lines(operator={"cognition": f"{tmp_path / 'broken.py'}:Broken"})
    with pytest.warns(RuntimeWarning, match="1 of 1 runs failed"):
        failed = cosim.run(scenario, runs=1, out=tmp_path / "out", report=False)
    with pytest.raises(cosim.InputError, match="--allow-code"):
        replay_command(failed.folder, 0, None, False, True)
    capsys.readouterr()
    assert replay_command(failed.folder, 0, None, True, True) == 0
    path = replay_path(failed, "base", 0)
    assert json.loads(capsys.readouterr().out) == {"variant": "base", "run": 0, "status": "failed", "replay": str(path)}
    assert "<b>no idea</b>" in Page(path.read_text(encoding="utf-8")).text
    assert data_of(path)["frames"][-1]["time_s"] == 60.5
    assert write_worst_replays(failed, True) == []


def test_the_worst_runs_of_the_first_short_variants_are_written(results, monkeypatch):
    assert write_worst_replays(results, False) == [replay_path(results, name, 0) for name in list(VARIANTS)[:4]]
    monkeypatch.setattr("cosim.report.replay.writing.MOST_VARIANTS", 1)
    assert [path.name for path in write_worst_replays(results, False)] == ["perfect-run-0.html"]


def test_the_costliest_run_that_did_not_fail_is_the_worst(made_up):
    runs = [Run("a", loss(600.0, 10.0)), Run("a", error="broken"), Run("a", loss(600.0, 90.0))]
    assert worst_runs(made_up({"a": "1h"}, runs), "a") == {2: "of all"}


def test_any_variant_has_a_safe_file_of_its_own(results):
    names = ["a", "A", "a b", "a/b", "../..", "夜", "x" * 300, "x" * 301, "", *HOSTILE]
    paths = [replay_path(results, name, 3) for name in names]
    assert len({path.name.casefold() for path in paths}) == len(names)
    assert all(path.parent == results.folder / "replays" for path in paths)
    assert all(re.fullmatch(r"[a-z0-9_-]{1,70}\.html", path.name) for path in paths)


# Uses the page as a reader would, and logs what it saw: that must be the only message on the console.
PROBE = """
  const get = id => document.getElementById(id), seen = {};
  const pictures = () => ["true", "seen"].map(id => get(id).toDataURL());
  const redrawn = action => {
    const before = pictures();
    action();
    return pictures().map((picture, side) => picture !== before[side]);
  };
  const press = key => document.dispatchEvent(new KeyboardEvent("keydown", {key}));
  seen.slid = redrawn(() => { get("slider").value = 3; get("slider").dispatchEvent(new Event("input")); });
  seen.zoomed = redrawn(() => { press("+"); dispatchEvent(new Event("resize")); });
  seen.alarm = [...get("alarms").querySelectorAll("td")].map(cell => cell.textContent);
  seen.operator = get("operators").querySelector("p").textContent;
  press("End");
  seen.end = get("clock").textContent;
  [...get("events").children].find(row => row.textContent.includes("is overloaded")).click();
  seen.chosen = [get("clock").textContent, ...[...get("chain").querySelectorAll("span")].map(row => row.textContent)];
  seen.first = get("events").querySelector("span").textContent;
  seen.title = document.querySelector("h1").textContent;
  seen.overflow = document.documentElement.scrollWidth > innerWidth;
  seen.requests = performance.getEntriesByType("resource").length;
  console.log("seen " + JSON.stringify(seen));
"""


def browse(path, script, tmp_path):
    page = tmp_path / "probed.html"
    page.write_text(f"{path.read_text('utf-8').removesuffix('</html>')}<script>{{{script}}}</script>", "utf-8")
    options = [f"--user-data-dir={tmp_path / 'profile'}", "--window-size=500,900", "--enable-logging=stderr"]
    command = [CHROMIUM, *FLAGS, *options, "--dump-dom", page.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120)
    # A request to the network would be here too, as a breach of the page's content security policy.
    messages = re.findall(r':CONSOLE[^\]]*\] "(.*)', done.stderr)
    assert [message[:5] for message in messages] == ["seen "], messages
    return json.loads(messages[0].removeprefix("seen ").rpartition('", source:')[0])


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")
def test_the_page_follows_its_controls_and_markup_stays_text(results, tmp_path):
    seen = browse(write_replay(results, 0, MARKUP), PROBE, tmp_path)
    assert seen["slid"] == seen["zoomed"] == [True, True]
    assert (seen["alarm"][0], seen["alarm"][2:]) == ("1-2#2", ["20 min", "taken up"])
    assert seen["operator"] == f"{MARKUP}: CFP 0 for 1-2#2, at 10:01:00"
    assert seen["end"] == "11:00:00"
    assert seen["chosen"] == ["10:01:00", "Branch 1-2#1 is lost.", "1-2#2 is overloaded, at 131 %."]
    assert MARKUP in seen["first"]
    assert seen["title"] == f"{MARKUP} run 0 of {MARKUP}"
    assert (seen["overflow"], seen["requests"]) == (False, 0)
