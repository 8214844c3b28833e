"""Hollnagel's CREAM: common performance conditions (CPCs), failure modes and the extended method.

The tables are as Zhao et al. print them in their paper on STPA-CREAM.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Function = Literal["observation", "interpretation", "planning", "execution"]
FUNCTIONS: tuple[Function, ...] = ("observation", "interpretation", "planning", "execution")
IMPROVES, NEUTRAL, REDUCES = 1, 0, -1


class Level(NamedTuple):
    effect: int = NEUTRAL
    weights: tuple[float, float, float, float] = (1, 1, 1, 1)  # in the order of FUNCTIONS


Table = Mapping[str, Mapping[str, Level]]

# Each CPC's levels, from best to worst.
CPCS: dict[str, dict[str, Level]] = {
    "organisation": {
        "very_efficient": Level(IMPROVES, (1, 1, 0.8, 0.8)),
        "efficient": Level(),
        "inefficient": Level(REDUCES, (1, 1, 1.2, 1.2)),
        "deficient": Level(REDUCES, (1, 1, 2, 2)),
    },
    "working_conditions": {
        "advantageous": Level(IMPROVES, (0.8, 0.8, 1, 0.8)),
        "compatible": Level(),
        "incompatible": Level(REDUCES, (2, 2, 1, 2)),
    },
    "interface": {
        "supportive": Level(IMPROVES, (0.5, 1, 1, 0.5)),
        "adequate": Level(),
        "tolerable": Level(),
        "inappropriate": Level(REDUCES, (5, 1, 1, 5)),
    },
    "procedures": {
        "appropriate": Level(IMPROVES, (0.8, 1, 0.5, 0.8)),
        "acceptable": Level(),
        "inappropriate": Level(REDUCES, (2, 1, 5, 2)),
    },
    "simultaneous_goals": {
        "fewer_than_capacity": Level(),
        "matching_capacity": Level(),
        "more_than_capacity": Level(REDUCES, (2, 2, 5, 2)),
    },
    "available_time": {
        "adequate": Level(IMPROVES, (0.5, 0.5, 0.5, 0.5)),
        "temporarily_inadequate": Level(),
        "continuously_inadequate": Level(REDUCES, (5, 5, 5, 5)),
    },
    "time_of_day": {
        "day": Level(),
        "night": Level(REDUCES, (1.2, 1.2, 1.2, 1.2)),
    },
    "training": {
        "high_experience": Level(IMPROVES, (0.8, 0.5, 0.5, 0.8)),
        "limited_experience": Level(),
        "inadequate": Level(REDUCES, (2, 5, 5, 2)),
    },
    "crew_collaboration": {
        "very_efficient": Level(IMPROVES, (0.5, 0.5, 0.5, 0.5)),
        "efficient": Level(),
        "inefficient": Level(),
        "deficient": Level(REDUCES, (2, 2, 2, 5)),
    },
}


class Failure(NamedTuple):
    function: Function
    meaning: str
    nominal: float


FAILURES: dict[str, Failure] = {
    "O1": Failure("observation", "wrong object observed", 0.001),
    "O2": Failure("observation", "wrong identification", 0.07),
    "O3": Failure("observation", "observation not made", 0.07),
    "I1": Failure("interpretation", "faulty diagnosis", 0.2),
    "I2": Failure("interpretation", "decision error", 0.01),
    "I3": Failure("interpretation", "delayed interpretation", 0.01),
    "P1": Failure("planning", "priority error", 0.01),
    "P2": Failure("planning", "inadequate plan", 0.01),
    "E1": Failure("execution", "action of the wrong type", 0.003),
    "E2": Failure("execution", "action at the wrong time", 0.003),
    "E3": Failure("execution", "action on the wrong object", 0.0005),
    "E4": Failure("execution", "action out of sequence", 0.003),
    "E5": Failure("execution", "action missed", 0.03),
}


class Step(NamedTuple):
    name: str
    failure: str  # a key of FAILURES


def extended(failure: str, cpcs: Mapping[str, str], table: Table = CPCS) -> float:
    """A failure mode's probability (CFP): its nominal value times each CPC's weight. A CPC left out is neutral."""
    function, _, probability = FAILURES[failure]
    column = FUNCTIONS.index(function)
    for cpc, level in cpcs.items():
        probability *= table[cpc][level].weights[column]
    return min(probability, 1.0)
