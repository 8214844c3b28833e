"""Every scenario key, choice, default and shorthand of release 0.1.0 still works. Only public names are used."""

import shutil
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import cosim

pytestmark = pytest.mark.filterwarnings("ignore")
FILES = Path(__file__).parent / "program"
read = YAML(typ="safe").load
KEYS = read(FILES / "keys.yaml")
KEYS["top"] = KEYS.pop("campaign") | KEYS.pop("variant")
EXAMPLES = read(FILES / "scenarios.yaml")
BASE = {"grid": {"case": "grid.m"}, "events": [{"outage": {"branches": ["1-2#1"]}}]}
TABLES = {
    "ratings.csv": "branch,rating_mva,winter\n1-2#1,100,110\n1-2#2,100,110\n",
    "by_buses.csv": "from_bus,to_bus,circuit,Rating (MVA)\n1,2,1,105\n1,2,2,105\n",
    "branches.csv": "branch,per_year,repair_h\n1-3#1,2,10\n",
    "units.csv": "unit,mttf_h,repair_h,ramp_mw_per_min\nG2,1000,20,10\n",
    "gmlc_branches.csv": "From Bus,To Bus,Perm OutRate,Duration\n1,3,0.5,10\n1,3,0.5,10\n",
    "gmlc_units.csv": "GEN UID,Bus ID,MTTF Hr,MTTR Hr,Ramp Rate MW/Min\nG1,1,450,50,3\nG2,2,450,50,3\n",
    "factor.csv": "factor\n0.9\n0.8\n",
    "percent.csv": "day,period,percent\n1,1,90\n1,2,80\n",
    "mw.csv": "time,mw\n2020-01-01T00:00,170\n2020-01-01T01:00,160\n",
    "areas.csv": "1,2\n130,40\n120,30\n",
}


def choices(section, key):
    return KEYS[section][key]["choices"]


def nested(path, value):
    for key in reversed(path.split(".")):
        value = {key: value}
    return value


def by_choice():
    """A variant for each choice that needs no other key, and for each of those that need only one."""
    plain = [
        "grid.flow",
        "grid.solver",
        "grid.dispatch",
        "protection.model",
        "operator.gate",
        "operator.error_recovery",
    ]
    plain += ["operator.self_check_dependence", "operator.supervisor.dependence"]
    for path in plain + [f"operator.cpcs.{cpc}" for cpc in KEYS["operator.cpcs"]]:
        yield from (nested(path, choice) for choice in choices(*path.rsplit(".", 1)))
    for source in choices("grid.ratings", "source"):
        yield {"grid": {"ratings": {"source": source}}}
    for fault in choices("events", "fault"):
        factor = {"factor": 1.2} if fault == "sensor_bias" else {}
        element = {"sensor": "1-2#2", "breaker": "1-2#2", "rtu": "2", "link": "2"}.get(fault.split("_")[0])
        yield {"events": [{"fault": fault, **factor, **({"element": element} if element else {})}]}
        yield {"reliability": {"faults": {fault: {"per_year": 100, "repair_time": "1h", **factor}}}}
    for name in choices("operator.fuzzy", "inputs"):
        sets = {"low": {"falling": [0, 1]}, "high": {"rising": [0, 1]}}
        rules = [{"if": {name: "low"}, "then": "compatible"}, {"if": {name: "high"}, "then": "incompatible"}]
        yield nested("operator.fuzzy.working_conditions", {"inputs": {name: sets}, "rules": rules})
        some = {"at_least": {name: 0}, "below": {name: 1}, "machine_fails": 0.5}
        yield {"advisor": {"classes": {"some": some, "rest": {"machine_fails": 0.1}}}}


def sections(written, section="top"):
    """Each mapping that is written in full, with the name of its section."""
    if isinstance(written, list):
        for item in written:
            yield from sections(item, section)
    elif isinstance(written, dict):
        yield section, written
        for key, value in list(written.items()):
            if "holds" in (about := KEYS[section].get(key, {})):
                inner = [value]
                for _ in range(about.get("named", 0)):
                    inner = [own for each in inner if isinstance(each, dict) for own in each.values()]
                yield from sections(inner, about["holds"])


def used(*scenarios):
    """Keys as (section, key), and their choices as (section, key, choice)."""
    found = set()
    for section, written in sections(list(scenarios)):
        for key, value in written.items():
            if key in KEYS[section]:
                words = list(value) if isinstance(value, list | dict) else [value]
                found |= {(section, key, word) for word in KEYS[section][key].get("choices", ()) if word in words}
                found.add((section, key))
    return found


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


def play(variants):
    """Each variant's keys as they were understood, and its events."""
    results = cosim.run({**BASE, "variants": {f"v{n}": own for n, own in enumerate(variants)}}, runs=1)
    assert list(results.runs.status) == ["ok"] * len(variants), results.runs.error.dropna()
    events = results.events.set_index("variant")
    understood = results.manifest["scenario"]["variants"]
    return [(own, events[events.index == name].to_csv(index=False)) for name, own in understood.items()]


def test_these_tests_use_every_key_and_choice():
    offered = {(section, key) for section, keys in KEYS.items() for key in keys}
    offered |= {(section, key, choice) for section, key in offered for choice in KEYS[section][key].get("choices", ())}
    assert offered - used(BASE, *by_choice(), *EXAMPLES["variants"], *EXAMPLES["campaigns"]) == set()


def test_each_key_and_choice_of_a_variant_is_taken_and_runs():
    variants = [*by_choice(), *EXAMPLES["variants"]]
    for variant, (understood, _) in zip(variants, play(variants), strict=True):
        assert {own for own in used(variant) - used(understood) if own[1] != "if"} == set()  # stored as `when`


@pytest.mark.parametrize("keys", EXAMPLES["campaigns"], ids=lambda keys: keys["name"])
def test_each_key_and_choice_of_a_campaign_is_taken_and_runs(keys):
    results = cosim.run({**BASE, **keys})
    assert set(results.runs.status) == {"ok"}
    assert used({key: own for key, own in keys.items() if key != "sweep"}) <= used(results.manifest["scenario"])
    assert results.runs.variant.nunique() == {"grid": 6, "latin": 3, "sobol": 12, "morris": 8}.get(keys["name"], 2)


def test_each_shorthand_means_what_it_stands_for():
    played = play([variant for pair in EXAMPLES["shorthands"] for variant in pair])
    for pair, short, full in zip(EXAMPLES["shorthands"], played[::2], played[1::2], strict=True):
        assert short == full, pair


def test_leaving_a_key_out_means_its_released_default():
    spelt_out, filled = read(FILES / "scenarios.yaml")["least"], set()
    for section, written in list(sections(spelt_out)):
        for key, about in KEYS[section].items():
            if "default" in about and key not in written:
                written[key] = about["default"]
                filled.add((section, key))
    with_default = {(section, key) for section in KEYS for key, about in KEYS[section].items() if "default" in about}
    assert with_default - filled == set()
    for least, full in zip(EXAMPLES["least"], spelt_out, strict=True):
        left_out, given = cosim.run(least), cosim.run(full)
        assert left_out.events.equals(given.events) and left_out.summary().equals(given.summary())
        understood = [own.manifest["scenario"] for own in (left_out, given)]
        for variant in (variant for own in understood for variant in own["variants"].values()):
            variant["load"].pop("step", None)  # may follow from a table's times; the events show it
        assert understood[0] == understood[1]
