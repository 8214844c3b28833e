"""What the campaign was made from: assumptions, inputs, notes, settings and versions."""

import json
from collections.abc import Iterator
from typing import Any

from cosim.report.blocks import Block, Cell, Facts, Table
from cosim.report.section import Section
from cosim.report.variants import MOST_POINTS, Variant, are_few
from cosim.report.wording import significant

MOST_ROWS = 50
_UNSET = "not set"
_ASSUMPTIONS = {
    "Intervals": "They say how well the runs fix each mean, and not how uncertain the model or its settings are.",
    "Operators": "The built-in probabilities of error rest on judgement. Those of CREAM, the Cognitive Reliability and "
    "Error Analysis Method, lie above the rates seen in control-room simulators. Trust comparisons between variants "
    "more than absolute figures.",
    "Grid": "It is in quasi-steady state, without angle stability, and load is shed by fixed rules. The frequency is "
    "followed only where the scenario has the key frequency, and then as one mass for each island.",
    "Defaults": "Unless the scenario gives them, response times, scan periods, reserves, shedding steps and the times "
    "of restoration are Cosim's assumptions, not measurements. The values that were used stand below.",
}


class Provenance(Section):
    anchor, title = "inputs", "Inputs, assumptions and versions"
    needs_few_variants = False

    def blocks(self) -> Iterator[Block]:
        manifest, scenario = self.manifest, self.manifest["scenario"]
        yield Table(
            "Assumptions and limits", [], [[Cell(topic, strong=True), text] for topic, text in _ASSUMPTIONS.items()]
        )
        files = [
            [Cell(name, file["file"]), Cell(file["sha256"], code=True)] for name, file in manifest["inputs"].items()
        ]
        if files:
            yield Table(
                "Input files", ["Input, and its copy in the results folder", "SHA-256"], files[:MOST_ROWS], _rest(files)
            )
        yield self._grids()
        if notes := manifest["notes"]:
            yield Table("Notes on the inputs", [], [[note] for note in notes[:MOST_ROWS]], _rest(notes))
        settings = {name: _in_force(own) for name, own in scenario["variants"].items()}
        shared = dict(_shared(list(settings.values())))
        campaign = {key: str(scenario[key]) for key in ("runs", "seed", "confidence", "baseline")}
        for key in ("sweep", "uncertain", "precision", "keep_events"):
            campaign |= _by_path(scenario[key], key) if scenario.get(key) else ()
        yield Facts("Settings" if len(settings) == 1 else "Settings that all variants share", campaign | shared)
        if len(settings) > 1 and are_few(manifest):
            yield self._differences({name: dict(_by_path(own)) for name, own in settings.items()}, shared)
        yield Facts("Versions that ran the campaign", manifest["versions"])

    def _grids(self) -> Table:
        grids, rows = self.manifest["grids"], []
        for grid in grids[: MOST_ROWS if are_few(self.manifest) else MOST_POINTS]:
            counts = [f"{grid[key]:,}" for key in ("buses", "branches", "units")]
            users = "all variants" if len(grids) == 1 else ", ".join(grid["variants"][:MOST_POINTS])
            if len(grids) > 1 and (more := len(grid["variants"]) - MOST_POINTS) > 0:
                users += f", and {more:,} more"
            rows.append([users, *counts, significant(grid["load_mw"]), f"{len(grid['changed_ratings_mva']):,}"])
        columns = ["Used by", "Buses", "Branches", "Units", "Load, MW", "Ratings changed"]
        note = "The changed ratings are listed in manifest.json." * any(grid["changed_ratings_mva"] for grid in grids)
        return Table(
            "Grid" if len(grids) == 1 else "Grids", columns, rows, _rest(grids, len(rows)) + note, numeric=True
        )

    def _differences(self, settings: dict[str, dict[str, str]], shared: dict[str, str]) -> Table:
        baseline = self.manifest["scenario"]["baseline"]
        base, rows = settings[baseline], list[list[Cell | Variant]]()
        keys = list(dict.fromkeys(key for own in settings.values() for key in own if key not in shared))
        for variant in sorted(self.variants, key=lambda variant: variant.name != baseline):
            own, is_baseline = settings[variant.name], variant.name == baseline
            lines = [f"{key}: {own.get(key, _UNSET)}" for key in keys if is_baseline or own.get(key) != base.get(key)]
            rows.append([variant, Cell("\n".join(lines), code=True) if lines else Cell("–")])
        note = "The baseline comes first, with every setting that varies. The others show where they depart from it."
        return Table("Settings that differ", ["Variant", "Settings"], rows, note)


def _in_force(settings: dict[str, Any]) -> dict[str, Any]:
    return settings if settings["restoration"]["enabled"] else settings | {"restoration": {"enabled": False}}


def _rest(rows: list[Any], shown: int = MOST_ROWS) -> str:
    return f"These are the first {shown} of {len(rows):,} in manifest.json. " * (len(rows) > shown)


def _shared(values: list[Any], path: str = "") -> Iterator[tuple[str, str]]:
    """What is the same in all. Whole branches are compared at once, since a sweep has thousands of variants."""
    first = values[0]
    if all(value == first for value in values):
        yield from _by_path(first, path)
    elif all(isinstance(value, dict) for value in values):
        for key in first:
            if all(key in value for value in values):
                yield from _shared([value[key] for value in values], f"{path}.{key}" if path else key)
    elif all(isinstance(value, list) for value in values):
        for index, items in enumerate(zip(*values, strict=False)):
            if isinstance(items[0], dict) and all(item == items[0] for item in items):
                yield f"{path}.{index}", _written(items[0])


def _by_path(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Settings by dotted path. Each item of a list of mappings, such as an event, takes one line."""
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from _by_path(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        for index, item in enumerate(value):
            yield f"{path}.{index}", _written(item)
    else:
        yield path, _written(value)


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_written(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    return value if isinstance(value, str) else json.dumps(value)
