"""STPA-CREAM: whether each unsafe control action (UCA) can occur, by which failures, and how likely it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from cosim.analyses.exports import named_after, write_exports
from cosim.analyses.stpa_keys import Keys, UcaKeys
from cosim.analyses.stpa_logic import read_logic
from cosim.analyses.stpa_tables import describe
from cosim.analyses.task_inputs import located
from cosim.files.errors import InputError
from cosim.files.tree import Document
from cosim.stpa.bdd import TooLarge
from cosim.stpa.diagram import logic_diagram, structure_diagram
from cosim.stpa.model import Logic, Uca
from cosim.stpa.performance import chances, control_modes, sensitivities
from cosim.stpa.scenarios import scenarios
from cosim.stpa.search import Search, search
from cosim.tasks.conditions import any_of

__all__ = ["Keys", "compute", "describe"]

_UNDER_BOTH = ("can_occur", "probability", "minimal_cut_sets", "cut_sets")
_BY_WHEN = (*_UNDER_BOTH, "control_mode", "sensitivity")
_BY_PATHS = (*(f"path_{key}" for key in _UNDER_BOTH), "causal_scenarios", "categories", "scenarios")


def compute(keys: Keys, document: Document) -> dict[str, Any]:
    logic, ucas = read_logic(keys, document)
    by_failure = chances(logic.failures, keys.degrees)
    searched = cache(partial(search, logic))
    results: dict[str, dict[str, Any]] = {}
    hazards: dict[str, dict[str, Any]] = {}
    for name, uca in ucas.items():
        with _within_limits(document, "ucas", name):
            results[name] = _uca(keys, keys.ucas[name], searched(uca.when), searched(uca.paths), by_failure)
    for name, description in keys.hazards.items():
        leading = [uca for uca, own in keys.ucas.items() if name in own.hazards]
        two_logics = any(keys.ucas[uca].paths for uca in leading)
        figures = {}
        for key, field in (("probability", "when"), ("path_probability", "paths")):
            with _within_limits(document, "hazards", name):
                found = searched(any_of(*(getattr(ucas[uca], field) for uca in leading)))
            # Without a UCA the hazard has not been analysed, which a 0 would hide.
            figures[key] = found.probabilities([by_failure])[0] if leading else None
        labels = dict(zip(figures, _labels(keys, two_logics), strict=True))
        hazards[name] = {"description": description, "ucas": leading, **figures}
        hazards[name] |= {"two_logics": two_logics, "logic": labels}
    used = logic.reached(name for uca in ucas.values() for condition in uca for name in condition.names)
    return {
        "ucas": results,
        "hazards": hazards,
        "failures": {name: own._asdict() | {"probability": by_failure[name]} for name, own in logic.failures.items()},
        "components": {name: own._asdict() for name, own in keys.structure.built().components.items()},
        "memberships": keys.degrees,
        "unused": [
            *(name for name in (*logic.failures, *logic.deadlines) if name not in used),
            *(name for name, own in hazards.items() if not own["ucas"]),
        ],
        "written": _export(keys, logic, ucas, document),
    }


@contextmanager
def _within_limits(document: Document, *path: str) -> Iterator[None]:
    try:
        yield
    except (TooLarge, RecursionError):
        complaint = "its logic is too large for an exact answer. Split it, or merge failures that always act alike."
        raise InputError(document.place(*path).problem(f"{'.'.join(path)}: {complaint}")) from None


def _labels(keys: Keys, two_logics: bool) -> tuple[str, str]:
    return keys.logics.when, keys.logics.paths if two_logics else keys.logics.when


def _uca(keys: Keys, own: UcaKeys, when: Search, paths: Search, by_failure: dict[str, float]) -> dict[str, Any]:
    first = _figures(when, by_failure, keys.listed)
    second = first if paths is when else _figures(paths, by_failure, keys.listed)
    ranked = sensitivities(when, keys.degrees)
    when_label, paths_label = _labels(keys, own.paths is not None)
    return {
        **own.model_dump(mode="json", include={"description", "action", "type", "hazards", "reconstructed"}),
        **first,
        "control_mode": control_modes(first["probability"]),
        "sensitivity": [row._asdict() for row in ranked],
        **{f"path_{key}": value for key, value in second.items()},
        **_scenarios(paths, keys.listed),
        "two_logics": own.paths is not None,
        "logic": dict.fromkeys(_BY_WHEN, when_label) | dict.fromkeys(_BY_PATHS, paths_label),
        "published": _published(keys, own, {row.cpc: row.rank for row in ranked}),
    }


def _figures(found: Search, by_failure: dict[str, float], most: int) -> dict[str, Any]:
    count, listed = found.cut_sets(by_failure, most)
    return {
        "can_occur": found.can_occur,
        "probability": found.probabilities([by_failure])[0],
        "minimal_cut_sets": count,
        "cut_sets": [{"failures": list(failures), "probability": chance} for failures, chance in listed],
    }


def _scenarios(found: Search, most: int) -> dict[str, Any]:
    try:
        total, categories, listed = scenarios(found, most)
    except (TooLarge, RecursionError):
        # Groups that share much cost far more than the probability, which should not be lost with them.
        return {"causal_scenarios": None, "categories": None, "scenarios": []}
    return {
        "causal_scenarios": total,
        "categories": categories,
        "scenarios": [
            {"groups": {group: list(case) for group, case in cases.items()}, "failures": list(others)}
            for cases, others in listed
        ],
    }


def _published(keys: Keys, own: UcaKeys, ours: dict[str, int]) -> dict[str, Any] | None:
    if (source := next((each for each in own.published if each.degrees == keys.degrees), None)) is None:
        return None
    ranks: dict[str, int] = {}
    for equals in source.ranking:
        ranks |= dict.fromkeys(equals, len(ranks) + 1)
    differing = [cpc for cpc, rank in ranks.items() if ours[cpc] != rank]
    return {"probability": source.probability, "ranks": ranks, "ranked_differently": differing}


def _export(keys: Keys, logic: Logic, ucas: dict[str, Uca], document: Document) -> list[str]:
    files: list[tuple[Path, str]] = []
    place = document.place("export")
    if keys.export.structure:
        files.append((located(keys.export.structure, document, place), structure_diagram(keys.structure.built())))
    for name, uca in ucas.items() if keys.export.logic else ():
        path = named_after(located(keys.export.logic or "", document, place), name)
        both = {f"{name}: {keys.logics.when}": uca.when, f"{name}, paths: {keys.logics.paths}": uca.paths}
        with _within_limits(document, "ucas", name):
            files.append((path, logic_diagram(logic, both if keys.ucas[name].paths else {name: uca.when})))
    return write_exports(files, place, "diagrams", [document.file])
