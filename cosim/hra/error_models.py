"""CREAM's other three error models: basic, fuzzy and regression. The extended one is in `cream`."""

from collections.abc import Mapping
from typing import Literal

from cosim.hra.cream import CPCS, FAILURES, FUNCTIONS, IMPROVES, NEUTRAL, REDUCES, Function, Table, extended
from cosim.hra.fuzzy import FuzzySet, falling, memberships, rising

ErrorModel = Literal["basic", "extended", "fuzzy", "regression"]
Memberships = Mapping[str, Mapping[str, float]]  # by CPC and level

# By control mode: the interval of a failure's probability, and the factor on its nominal value.
CONTROL_MODES = {
    "strategic": ((5e-6, 0.01), 0.94),
    "tactical": ((0.001, 0.1), 1.9),
    "opportunistic": ((0.01, 0.5), 7.5),
    "scrambled": ((0.1, 1.0), 23.0),
}
# A neutral CPC follows its neighbours where so many of them agree. No source was at hand to confirm this table.
DEPENDENCE: Mapping[str, tuple[int, tuple[str, ...]]] = {
    "working_conditions": (4, ("organisation", "interface", "available_time", "time_of_day", "training")),
    "simultaneous_goals": (2, ("working_conditions", "interface", "procedures")),
    "available_time": (4, ("working_conditions", "interface", "procedures", "simultaneous_goals", "time_of_day")),
    "crew_collaboration": (2, ("organisation", "training")),
}
# Bedford et al.'s C, a, b and c, as Bolton et al. print them in their Table 4.
REGRESSION: dict[Function, tuple[float, float, float, float]] = {
    "observation": (-2.0775, 0.0055, -0.2458, 0.2840),
    "interpretation": (-1.3495, 0.0041, -0.2046, 0.2244),
    "planning": (-2.0, 0.0052, -0.2828, 0.4019),
    "execution": (-2.4120, 0.0065, -0.2860, 0.4079),
}
CPC_SUMS = range(-9, 8)
# Zhao et al.'s sets over a score from 0 to 100, best level first, by the number of levels.
_SCORE_SETS = {
    3: (rising(60, 90), FuzzySet(10, 40, 60, 90), falling(10, 40)),
    4: (rising(70, 90), FuzzySet(40, 60, 70, 90), FuzzySet(10, 30, 40, 60), falling(10, 30)),
}
SCORED_CPCS = tuple(cpc for cpc, levels in CPCS.items() if len(levels) in _SCORE_SETS)
# THERP: the chance that a check fails, given the error that it should catch, is (1 + (n - 1) p) / n.
_THERP = {"zero": float("inf"), "low": 20, "moderate": 7, "high": 2, "complete": 1}
Dependence = Literal["zero", "low", "moderate", "high", "complete"]


def counts(
    levels: Mapping[str, str], dependence: Mapping[str, tuple[int, tuple[str, ...]]] | None = None, table: Table = CPCS
) -> tuple[int, int]:
    """How many CPCs improve and how many reduce, after the step of dependence if its table is given."""
    effects = dict.fromkeys(CPCS, NEUTRAL) | {cpc: table[cpc][level].effect for cpc, level in levels.items()}
    for cpc, (needed, neighbours) in (dependence or {}).items():
        possible = {level.effect for level in CPCS[cpc].values()}
        for effect in possible & {IMPROVES, REDUCES} if effects[cpc] == NEUTRAL else ():
            if sum(effects[neighbour] == effect for neighbour in neighbours) >= needed:
                effects[cpc] = effect
    return list(effects.values()).count(IMPROVES), list(effects.values()).count(REDUCES)


def net_count(improving: int, reducing: int) -> int:
    """Within the range that the regression was fitted to, which CPCs of one's own could leave."""
    return min(max(improving - reducing, CPC_SUMS[0]), CPC_SUMS[-1])


def control_mode(improving: int, reducing: int) -> str:
    """A reconstruction of Hollnagel's figure."""
    if (balance := improving - reducing) >= 4:
        return "strategic"
    if balance >= -1 or (improving, reducing) == (0, 2):
        return "tactical"
    return "opportunistic" if balance >= -5 else "scrambled"


def basic(failure: str, mode: str) -> float:
    return min(FAILURES[failure].nominal * CONTROL_MODES[mode][1], 1.0)


def regression(function: Function, cpc_sum: int | None) -> float:
    """By the number of improving CPCs less that of reducing ones, or without knowing it."""
    constant, a, b, c = REGRESSION[function]
    return float(min(10 ** (constant + (0 if cpc_sum is None else a * cpc_sum**2 + b * cpc_sum + c)), 1.0))


def score_memberships(cpc: str, score: float) -> dict[str, float]:
    return memberships(dict(zip(CPCS[cpc], _SCORE_SETS[len(CPCS[cpc])], strict=True)), score)


def fuzzy(failure: str, degrees: Memberships, table: Table = CPCS) -> float:
    """As the extended model, with each CPC's weight the mean of its levels' weights by membership."""
    function, _, probability = FAILURES[failure]
    column = FUNCTIONS.index(function)
    for cpc, own in degrees.items():
        probability *= sum(degree * table[cpc][level].weights[column] for level, degree in own.items()) / sum(
            own.values()
        )
    return min(probability, 1.0)


def cfp(
    model: ErrorModel,
    failure: str,
    levels: Mapping[str, str],
    degrees: Memberships,
    balance: tuple[int, int],
    table: Table = CPCS,
) -> float:
    """By any of the four models. `balance` is from `counts`."""
    match model:
        case "extended":
            return extended(failure, levels, table)
        case "basic":
            return basic(failure, control_mode(*balance))
        case "fuzzy":
            return fuzzy(failure, degrees, table)
        case "regression":
            return regression(FAILURES[failure].function, net_count(*balance))


def given_an_error(probability: float, dependence: Dependence) -> float:
    """The chance that someone who fails with `probability` alone misses an error that has been made."""
    return probability + (1 - probability) / _THERP[dependence]
