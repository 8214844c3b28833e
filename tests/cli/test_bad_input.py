import json
import shutil

import pytest
from support import DATA, command, write_scenario

CLEAN = """\
format: 1
grid: {case: two_lines.m}
duration: 1h
events:
  - {at: 1min, outage: 1-2#1}
operator:
  cognition: cream
  cpcs: {training: high_experience}
variants:
  day: {}
  night: {start: "02:00"}
runs: 2
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(DATA / "two_lines.m", tmp_path)
    monkeypatch.chdir(tmp_path)


def refusal(tmp_path, text, *arguments):
    result = command("run", write_scenario(tmp_path, text).name, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert not (tmp_path / "results").exists()
    return result.stderr


@pytest.mark.parametrize(
    ("right", "wrong", "line", "remedy"),
    [
        ("duration", "duraton", 3, "Did you mean duration?"),
        ("cognition", "cognitoin", 7, "Did you mean cognition?"),
        ("training", "traning", 8, "Did you mean training?"),
        ("high_experience", "high_experiance", 8, "Did you mean high_experience?"),
        ("{start", "{strat", 11, "Did you mean start?"),
        ("1-2#1", "1-3#1", 5, "Did you mean 1-2#1?"),
        ("1-2#1", "2-1", 5, "Write 1-2#1 or 1-2#2"),
        ("1-2#1", "{random_branches: 3}", 4, "Ask for fewer"),
        ("two_lines.m", "two_line.m", 2, "Did you mean two_lines.m?"),
        ("two_lines.m", "rts42", 2, "Did you mean rts24?"),
        ("cream", "creme", 7, "Did you mean cream?"),
        ("1h", "60", 3, "Write 60s, 60min or 60h"),
        ("1min", "2h", 5, "Raise duration"),
        ("runs: 2", "runs: 0", 12, "at least 1"),
        ("runs: 2", "runs: 1.000", 12, "separator of thousands"),
        ("runs: 2", "duration: 2h", 12, "twice, first on line 3"),
        ("runs: 2", "Duration: 2h", 12, "in another spelling"),
        ("runs: 2", "baseline: nigth", 12, "Did you mean night?"),
        ("format: 1", "format: 2", 1, "Upgrade Cosim"),
        ("{start", "{seed: 2, start", 11, "holds for the whole campaign"),
        ("two_lines.m}", "two_lines.m", 2, "not valid YAML"),
        ("two_lines.m}", "two_lines.m, load_scale: 1,1}", 2, "decimal point"),
        ("outage: 1-2#1", "fault: rtu_failure", 5, "needs an element"),
        ("outage: 1-2#1", "fault: sensor_bias, element: 1-2#1", 5, "needs a factor"),
        ("  cognition", "\tcognition", 7, "Use spaces"),
    ],
)
def test_a_mistake_is_named_once_with_its_file_line_and_remedy(tmp_path, right, wrong, line, remedy):
    messages = [own for own in refusal(tmp_path, CLEAN.replace(right, wrong)).splitlines() if "N-1 secure" not in own]
    assert len(messages) == 1
    assert messages[0].startswith(f"error: scenario.yaml, line {line}: ")
    assert remedy in messages[0]


def test_all_mistakes_come_at_once(tmp_path):
    messages = refusal(tmp_path, CLEAN.replace("duration", "duraton").replace("training", "x").replace("02:00", "2"))
    assert [message.split(": ")[1] for message in messages.splitlines()] == [
        f"scenario.yaml, line {n}" for n in (3, 8, 11)
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "operator.cogniton=none"], "--set operator.cogniton=none: operator.cogniton: unknown key. Did you"),
        (["--set", "duration"], "write KEY=VALUE"),
        (["--set", "events.3.at=1s"], "numbered from 0"),
        (["--runs", "many"], "many is not a whole number"),
    ],
)
def test_a_mistake_on_the_command_line_is_placed_there(tmp_path, arguments, message):
    assert message in refusal(tmp_path, CLEAN, *arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "rts42"], "Did you mean rts24?"),
        (["run", "two_lines.yaml"], "no file two_lines.yaml"),
        (["run", "two_lines.m"], "this is a grid, not a scenario"),
        (["report", "nowhere"], "is no folder"),
        (["init", "rts"], "Did you mean rts24?"),
        (["grid", "two_lines.m", "--outage", "1-9"], "no branch 1-9"),
    ],
)
def test_with_json_an_error_is_one_document_too(arguments, message):
    result = command(*arguments, "--json")
    assert result.exit_code == 2
    assert message in result.stderr
    assert message in json.loads(result.stdout)["errors"][0]["message"]
