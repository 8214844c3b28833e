"""The docs' examples run, and the generated page is current."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML
from support import command

import cosim
from cosim.scenario.builtin import builtin_scenarios

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def test_the_page_of_keys_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    assert generator["PAGE"].read_text("utf-8") == generator["page"](), "run docs/make_reference.py"
    assert (
        json.loads(generator["SCHEMA"].read_text("utf-8"))["$defs"].keys()
        == json.loads(generator["schema"]())["$defs"].keys()
    )


def test_the_json_schema_passes_every_built_in_scenario_and_no_misspelt_key():
    editor = Draft202012Validator(json.loads(runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["schema"]()))
    for path in [*builtin_scenarios().values(), ROOT / "agents" / "examples" / "examples.yaml"]:
        editor.validate(YAML(typ="safe", pure=True).load(path))
    for wrong in ({"duraton": "1h"}, {"operator": {"cpcs": {"training": "poor"}}}, {"events": [{"outtage": "1-2"}]}):
        assert not editor.is_valid({"grid": "rts24", **wrong})


def type_in(line):
    """A `cosim` command as the page gives it, but with few runs."""
    arguments = shlex.split(line, comments=True)[1:]
    if arguments[0] == "run":
        arguments += ["--runs", 12 if "--runs" in arguments else 6, "--jobs", 1]
        arguments += ["--no-report"] * ("study.yaml" not in arguments or "5000" in arguments)
    ran = command(*arguments)
    assert ran.exit_code == 0, ran.output


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:python|yaml)")], ids=lambda page: page.name
)
def test_examples_run_in_the_order_of_their_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("docs").mkdir()
    names = {"__name__": "example"}
    for before, language, text in re.findall(r"(?ms)(.*?)^```(\w+)\n(.*?)^```", page.read_text("utf-8")):
        saved_as = re.search(r"Save this as\s`(.+?)`", before)
        (file := Path(saved_as[1] if saved_as else "example.yaml")).write_text(text, "utf-8")
        if language == "python" and not saved_as:
            exec(text, names)
        elif language == "yaml" and text.startswith("format: 1"):
            assert set(cosim.run(file, runs=2).runs.status) == {"ok"}
        elif language == "sh" and "--scheduler" not in text:
            for line in re.findall(r"(?m)^cosim .*", text):
                type_in(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
