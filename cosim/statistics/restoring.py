"""Which runs have restoration. Where an uncertain key decides that, a variant's settings do not tell."""

from typing import Any

import pandas as pd

from cosim.files.tree import fold
from cosim.kernel.dice import quantile_of
from cosim.scenario.keys.designs import Spread

_OFF = ("false", "no", "off", "f", "n", "0")


def in_any_run(scenario: dict[str, Any]) -> bool:
    return bool(_uncertain(scenario) or _variants(scenario))


def with_restoration(runs: pd.DataFrame, scenario: dict[str, Any]) -> pd.DataFrame:
    if not (uncertain := _uncertain(scenario)):
        return runs[runs.variant.isin(_variants(scenario))]
    switches = {key: spread for key, spread in uncertain.items() if _path(key)[1:] in ([], ["enabled"])}

    def is_on(run: int) -> bool:
        draws = run + scenario.get("first_run", 0)
        return not any(_is_off(own.at(quantile_of(scenario["seed"], draws, key))[0]) for key, own in switches.items())

    return runs[runs.run.isin([run for run in runs.run.unique().tolist() if is_on(run)])]


def _variants(scenario: dict[str, Any]) -> list[str]:
    return [name for name, own in scenario["variants"].items() if own["restoration"]["enabled"]]


def _uncertain(scenario: dict[str, Any]) -> dict[str, Spread]:
    """The keys of restoration. Any of them brings the section about, and so turns it on unless it says otherwise."""
    written = scenario.get("uncertain", {})
    return {key: Spread.model_validate(own) for key, own in written.items() if _path(key)[0] == "restoration"}


def _path(key: str) -> list[str]:
    return [fold(step) for step in key.split(".")]


def _is_off(value: object) -> bool:
    if isinstance(value, dict):
        return any(_is_off(own) for key, own in value.items() if fold(key) == "enabled")
    return fold(value) in _OFF
