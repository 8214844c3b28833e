"""Levels and scores of the common performance conditions."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from pydantic_core import CoreSchema, core_schema

from cosim.files.errors import suggest
from cosim.files.schema import Section
from cosim.files.tree import fold
from cosim.files.values import Distinct, Factor, Name, Number, Whole, Word
from cosim.hra.cream import CPCS, FUNCTIONS, IMPROVES, NEUTRAL, REDUCES, Function, Level
from cosim.hra.error_models import DEPENDENCE, SCORED_CPCS


class OneOf:
    """Marks a string as one of some words, in any spelling."""

    def __init__(self, words: Iterable[str | int]) -> None:
        self.words = tuple(words)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        spellings = {fold(word): word for word in self.words}
        choice = core_schema.literal_schema(list(self.words))
        return core_schema.no_info_before_validator_function(lambda given: spellings.get(fold(given), given), choice)


def _for_all(value: Any) -> Any:
    if not isinstance(value, dict):
        return dict.fromkeys(SCORED_CPCS, value)
    before = getattr(value, "shorthand", None)
    return ({} if before is None else _for_all(before)) | {fold(cpc): own for cpc, own in value.items()}


def _table(value: Any) -> Any:
    if not isinstance(value, dict):
        return {"true": dict(DEPENDENCE), "false": {}}.get(fold(value), value)
    usual = fold(getattr(value, "shorthand", None)) == "true"
    return (dict(DEPENDENCE) if usual else {}) | {fold(cpc): row for cpc, row in value.items()}


def _majorities(table: dict[str, tuple[int, tuple[str, ...]]]) -> dict[str, tuple[int, tuple[str, ...]]]:
    for cpc, (needed, others) in table.items():
        if not others or cpc in others or len(set(others)) < len(others):
            raise ValueError(f"{cpc} must follow other CPCs. List each of them once.")
        # With half or fewer, it could be told to improve and to reduce at once.
        if not (least := len(others) // 2 + 1) <= needed <= len(others):
            raise ValueError(f"{needed} is no majority of those that {cpc} follows. Write {least} to {len(others)}.")
    return table


Cpc = Annotated[str, OneOf(CPCS)]
Label = Annotated[Name, Word]
Levels = Annotated[dict[Label, Label], Distinct]
# True for the usual table, or for each CPC that follows others: how many must agree, and which they are.
CpcDependence = Annotated[
    dict[Cpc, tuple[Whole, tuple[Cpc, ...]]], BeforeValidator(_table), AfterValidator(_majorities), Distinct
]
# One number stands for all eight.
Scores = Annotated[
    dict[Annotated[str, OneOf(SCORED_CPCS)], Annotated[Number, Field(ge=0, le=100)]],
    BeforeValidator(_for_all),
    Distinct,
]


class Cpcs(Section):
    """CREAM's nine common performance conditions. The five fixed defaults are Nan and Kröger's."""

    organisation: Annotated[str, OneOf(CPCS["organisation"])] = "efficient"
    """Adequacy of the organisation."""
    working_conditions: Annotated[str, OneOf(CPCS["working_conditions"])] = "compatible"
    """The physical conditions in the control room."""
    procedures: Annotated[str, OneOf(CPCS["procedures"])] = "acceptable"
    """Availability of procedures and plans."""
    training: Annotated[str, OneOf(CPCS["training"])] = "high_experience"
    """Adequacy of training and experience."""
    crew_collaboration: Annotated[str, OneOf(CPCS["crew_collaboration"])] = "efficient"
    """Quality of the crew's collaboration."""
    interface: Annotated[str, OneOf(CPCS["interface"])] | None = None
    """Follows the share of substations with stale data, unless given."""
    simultaneous_goals: Annotated[str, OneOf(CPCS["simultaneous_goals"])] | None = None
    """Follows the number of open alarms, unless given."""
    available_time: Annotated[str, OneOf(CPCS["available_time"])] | None = None
    """Follows the fuzzy system, from time left and open alarms, unless given."""
    time_of_day: Annotated[str, OneOf(CPCS["time_of_day"])] | None = None
    """Follows the clock, with day from 08:00 to 20:00, unless given."""


FIXED_LEVELS: dict[str, str] = {cpc: level for cpc, level in Cpcs() if level}


def _by_function(weight: Any) -> Any:
    return weight if isinstance(weight, dict) else dict.fromkeys(FUNCTIONS, weight)


class OwnCpc(Section):
    """A CPC of your own, beside CREAM's nine."""

    levels: Annotated[
        dict[Label, Annotated[dict[Annotated[Function, Word], Factor], BeforeValidator(_by_function), Distinct]],
        Field(min_length=2),
        Distinct,
    ]
    """From best to worst, each with its weight: one number, or one for each cognitive function that it weighs on."""
    level: Label | None = None
    """Unless `operator.fuzzy` assesses it. It can also be set under `cpcs`, as the nine are."""

    @model_validator(mode="after")
    def _has_its_level(self) -> Self:
        if self.level is not None and self.level not in self.levels:
            raise ValueError(f"{self.level} is none of its levels. {suggest(self.level, self.levels)}")
        return self

    def table(self) -> dict[str, Level]:
        """A level improves where its weights multiply to less than 1, and reduces where to more."""
        found = {}
        for name, own in self.levels.items():
            a, b, c, d = (own.get(function, 1.0) for function in FUNCTIONS)
            product = round(a * b * c * d, 9)
            found[name] = Level(IMPROVES if product < 1 else REDUCES if product > 1 else NEUTRAL, (a, b, c, d))
        return found


def _free_names(cpcs: dict[str, OwnCpc]) -> dict[str, OwnCpc]:
    for name in cpcs.keys() & CPCS.keys():
        raise ValueError(f"{name} is one of CREAM's nine. Give yours another name.")
    for name in (name for cpc, own in cpcs.items() for name in (cpc, *own.levels) if "=" in name):
        raise ValueError(f"{name} holds an equals sign, which the log keeps for itself. Rename it.")
    return cpcs


OwnCpcs = Annotated[dict[Label, OwnCpc], AfterValidator(_free_names), Distinct]


def with_own_levels(section: Any) -> Any:
    """Moves the levels of the user's own CPCs from a section's `cpcs` to its `own_cpcs`."""
    parts = {fold(key): key for key in section} if isinstance(section, dict) else {}
    levels, own = (section[parts[key]] if key in parts else None for key in ("cpcs", "own_cpcs"))
    if not (isinstance(levels, dict) and isinstance(own, dict)):
        return section
    names = {fold(name): name for name, keys in own.items() if isinstance(keys, dict) and fold(name) not in CPCS}
    moved = {names[fold(cpc)]: level for cpc, level in levels.items() if fold(cpc) in names and level is not None}
    return section | {
        parts["cpcs"]: {cpc: level for cpc, level in levels.items() if fold(cpc) not in names},
        parts["own_cpcs"]: own | {name: {**own[name], "level": level} for name, level in moved.items()},
    }
