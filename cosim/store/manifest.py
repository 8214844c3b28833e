"""A campaign's manifest, and whether two manifests describe the same campaign."""

import platform
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from textwrap import shorten
from typing import Any

from cosim.kernel.live_classes import PICKLED
from cosim.scenario.load import Scenario
from cosim.statistics.metrics import Metric
from cosim.store.folder import FORMAT

PACKAGES = ("cream-cosim", "mesa", "simpy", "scikit-fuzzy", "pandapower", "lightsim2grid", "highspy", "numpy", "scipy")


def describe(
    scenario: Scenario, inputs: dict[str, Any], notes: list[str], metrics: dict[str, Metric]
) -> dict[str, Any]:
    cases = list(dict.fromkeys(setup.case for setup in scenario.setups.values()))
    grids = [
        {
            "variants": [name for name, setup in scenario.setups.items() if setup.case is case],
            "buses": len(case.grid.listed_buses),
            "branches": len(case.grid.branches),
            "units": int((~case.grid.units.internal).sum()),
            "load_mw": round(case.load_mw, 6),
            "voltage_range_pu": [round(vm_pu, 6) for vm_pu in case.voltage_range_pu],
            "changed_ratings_mva": case.changed_ratings_mva,
        }
        for case in cases
    ]
    served: list[dict[str, Any]] = []
    for name, setup in scenario.setups.items():
        buses, substations = setup.case.grid.buses.name, setup.substations
        loads = {
            buses[b]: substations.name[substations.of_bus[b]] for b in setup.case.base.demand_mva.real.nonzero()[0]
        }
        if (same := next((entry for entry in served if entry["substation_of_load"] == loads), None)) is None:
            served.append(same := {"variants": [], "substation_of_load": loads})
        same["variants"].append(name)
    return {
        "format": FORMAT,
        "scenario": scenario.resolved(),
        "inputs": inputs,
        "grids": grids,
        "loads": served,
        "notes": [*scenario.notes, *notes],
        "metrics": [name for name, own in metrics.items() if not own.is_own],
        "own_metrics": [name for name, own in metrics.items() if own.is_own],
        "sweep": scenario.sweep,
        "versions": {"python": platform.python_version()} | versions(),
    }


def versions() -> dict[str, str]:
    found = dict.fromkeys(PACKAGES, "not installed")  # lightsim2grid need not be
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def other_version(manifest: dict[str, Any]) -> str | None:
    """The first package whose version is not the campaign's, in words."""
    for package, now in versions().items():
        if (was := manifest["versions"].get(package)) != now:
            return f"it was run with {'Cosim' if package == 'cream-cosim' else package} {was}"
    return None


def first_difference(stored: dict[str, Any], wanted: dict[str, Any]) -> str | None:
    """What keeps the stored runs from being runs of the wanted campaign. Names, baseline and count do not."""
    if since := other_version(stored):  # first, since another version spells out other keys
        return since
    old, new = stored["scenario"], wanted["scenario"]
    if list(old["variants"]) != list(new["variants"]):
        return f"its variants are {shorten(', '.join(old['variants']), 200)}"
    if old["properties"].keys() == new["properties"].keys() and list(old["properties"]) != list(new["properties"]):
        return "its properties are in another order"
    for key in ("seed", "variants", "properties", "metrics", "first_run", "uncertain", "keep_events", "time_limit"):
        for path, was, now in _differences(old.get(key, "not set"), new.get(key, "not set"), key):
            return f"{path} is {was} there and {now} here"
    for name, file in wanted["inputs"].items():
        if stored["inputs"].get(name, {}).get("sha256") != file["sha256"] and not name.startswith(PICKLED):
            return f"{name} has changed since"
    return None


def _differences(old: Any, new: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, list) and isinstance(new, list):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences(old.get(key, "not set"), new.get(key, "not set"), f"{path}.{key}")
    elif old != new:
        yield path, old, new
