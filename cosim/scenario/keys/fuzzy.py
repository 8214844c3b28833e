"""A user's own fuzzy system for a CPC."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from cosim.files.errors import suggest
from cosim.files.schema import Section, written
from cosim.files.tree import fold
from cosim.files.values import Distinct, Name, Number, Word
from cosim.hra.cream import CPCS
from cosim.hra.fuzzy import FuzzySet, FuzzySystem, Rule, falling, gaps, rising, triangle

Input = Literal[
    "time_left_min",
    "simultaneous_goals",
    "recent_alarms",
    "loading_percent",
    "stale_share",
    "load_lost_mw",
    "hour",
    "hours_on_shift",
    "stress",
    "fatigue",
]
_RANGES = dict.fromkeys(get_args(Input), (0.0, math.inf)) | {"simultaneous_goals": (1, math.inf), "hour": (0, 24)}
_RANGES |= dict.fromkeys(("stale_share", "stress", "fatigue"), (0, 1))
SCORES = (0.0, 10.0)
Label = Annotated[Name, Word]


class Shape(Section):
    """A fuzzy set, by one of these keys."""

    falling: tuple[Number, Number] | None = None
    """Wholly true up to the first value, and false from the second."""
    rising: tuple[Number, Number] | None = None
    """False up to the first value, and wholly true from the second."""
    triangle: tuple[Number, Number, Number] | None = None
    """Left foot, peak, right foot."""
    trapezoid: tuple[Number, Number, Number, Number] | None = None
    """Left foot, both ends of the top, right foot."""

    @model_validator(mode="after")
    def _one_in_order(self) -> Self:
        given = [points for _, points in self if points is not None]
        if len(given) != 1:
            raise ValueError("a set has one shape. Give falling, rising, triangle or trapezoid.")
        if any(left > right for left, right in pairwise(given[0])):
            raise ValueError("its points are out of order. List them from left to right.")
        return self

    def as_set(self) -> FuzzySet:
        makers = {"falling": falling, "rising": rising, "triangle": triangle, "trapezoid": FuzzySet}
        return next(makers[name](*points) for name, points in self if points is not None)  # type: ignore[operator]


class RuleKeys(Section):
    """One rule."""

    when: Annotated[dict[Annotated[Input, Word], Label], Field(min_length=1), Distinct] = Field(alias="if")
    """A set for each of some inputs. All must hold."""
    then: Label
    """A level of the CPC."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        # Manifests have the field's name in place of `if`, and are loaded again as scenarios.
        if isinstance(value, dict) and value.keys() == {"when", "then"}:
            return {"if": value["when"], "then": value["then"]}
        return value


class FuzzyKeys(Section):
    """Mamdani inference for one CPC."""

    inputs: Annotated[
        dict[Annotated[Input, Word], Annotated[dict[Label, Shape], Distinct]], Field(min_length=1), Distinct
    ]
    """Named sets for each input."""
    output: Annotated[dict[Label, Shape], Distinct] = written({})
    """A set over a score from 0 to 10 for each level. By default, even triangles with the best level at 10."""
    rules: Annotated[tuple[RuleKeys, ...], Field(min_length=1, max_length=1000)]
    """Some rule must fire for every value of the inputs."""

    def system(self, cpc: str) -> FuzzySystem:
        """Raises ValueError, with the remedy, where the system does not fit the CPC or has a gap."""
        inputs = {name: {label: shape.as_set() for label, shape in sets.items()} for name, sets in self.inputs.items()}
        for level in (level for level in (*self.output, *(rule.then for rule in self.rules)) if level not in CPCS[cpc]):
            raise ValueError(f"{level} is no level of {cpc}. {suggest(level, CPCS[cpc])}")
        output = {level: self.output[level].as_set() for level in CPCS[cpc] if level in self.output} or _even(cpc)
        for number, rule in enumerate(self.rules):
            if rule.then not in output:
                raise ValueError(f"rule {number} ends in {rule.then}, which has no set under output. Add one.")
            for name, label in rule.when.items():
                if label not in (sets := inputs.get(name, {})):
                    raise ValueError(
                        f"rule {number} names {name}: {label}, which is no set. {suggest(fold(label), sets)}"
                    )
        rules = tuple(Rule(dict(rule.when.items()), rule.then) for rule in self.rules)
        for gap in gaps(inputs, rules, _RANGES):
            where = " and ".join(f"{name} is {value:g}" for name, value in gap.items())
            raise ValueError(f"no rule fires where {where}. Add a rule, or widen a set.")
        for gap in gaps({"score": output}, [Rule({"score": level}, level) for level in output], {"score": SCORES}):
            raise ValueError(f"no output set holds a score of {gap['score']:g}. Let them overlap from 0 to 10.")
        for level in (level for level, shape in output.items() if min(shape.d, 10) <= max(shape.a, 0)):
            raise ValueError(f"the output set {level} has no width between 0 and 10. Widen it.")
        return FuzzySystem(inputs, output, SCORES, rules)  # type: ignore[arg-type]


def _even(cpc: str) -> dict[str, FuzzySet]:
    width = SCORES[1] / (len(CPCS[cpc]) - 1)
    peaks = (SCORES[1] - place * width for place in range(len(CPCS[cpc])))
    return {level: triangle(peak - width, peak, peak + width) for level, peak in zip(CPCS[cpc], peaks, strict=True)}
