"""A user's own fuzzy system for a CPC."""

import math
from collections.abc import Collection, Mapping
from itertools import chain, pairwise
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from cosim.files.errors import suggest
from cosim.files.schema import Section, written
from cosim.files.tree import fold
from cosim.files.values import Distinct, Number, Share, Word
from cosim.hra import fuzzy
from cosim.hra.fuzzy import FuzzySet, FuzzySystem, Gaussian, Polyline, Rule, falling, gaps, rising, triangle
from cosim.scenario.keys.cpcs import Label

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
    gaussian: tuple[Number, Annotated[Number, Field(gt=0)]] | None = None
    """Mean and standard deviation."""
    points: Annotated[tuple[tuple[Number, Share], ...], Field(min_length=2)] | None = None
    """Pairs of a value and its membership. It is straight between them, and level beyond."""

    @model_validator(mode="after")
    def _one_in_order(self) -> Self:
        given = [points for _, points in self if points is not None]
        if len(given) != 1:
            raise ValueError("a set has one shape. Give falling, rising, triangle, trapezoid, gaussian or points.")
        places = [x for x, _ in self.points] if self.points else () if self.gaussian else given[0]
        if any(left > right for left, right in pairwise(places)):
            raise ValueError("its points are out of order. List them from left to right.")
        return self

    def as_set(self) -> fuzzy.Shape:
        if self.points:
            return Polyline(*np.array(self.points).T.copy())
        makers = {
            "falling": falling,
            "rising": rising,
            "triangle": triangle,
            "trapezoid": FuzzySet,
            "gaussian": Gaussian,
        }
        return next(makers[name](*points) for name, points in self if points is not None)  # type: ignore[operator]


class RuleKeys(Section):
    """One rule."""

    when: Annotated[dict[Label, Label], Field(min_length=1), Distinct] = Field(alias="if")
    """A set for each of some inputs. All must hold."""
    then: Label
    """A level of the CPC."""
    weight: Annotated[Share, Field(gt=0)] = 1
    """Multiplies the degree to which it fires."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        # Manifests have the field's name in place of `if`, and are loaded again as scenarios.
        if isinstance(value, dict) and value.keys() - {"weight"} == {"when", "then"}:
            return {"if" if key == "when" else key: own for key, own in value.items()}
        return value


class FuzzyKeys(Section):
    """Mamdani inference for one CPC. From Python, a `ControlSystem` of scikit-fuzzy serves in its place."""

    inference: Annotated[Literal["mamdani"], Word] = "mamdani"
    """A variant that gives this key replaces the whole system. Without it, the variant's keys are merged in."""
    inputs: Annotated[dict[Label, Annotated[dict[Label, Shape], Distinct]], Field(min_length=1), Distinct]
    """Named sets for each input: one of `operator.inputs`, or `time_left_min`, `simultaneous_goals`, `recent_alarms`,
    `loading_percent`, `stale_share`, `load_lost_mw`, `hour`, `hours_on_shift`, `stress` or `fatigue`."""
    output: Annotated[dict[Label, Shape], Distinct] = written({})
    """A set over a score for each level. By default, even triangles with the best level at the top."""
    range: tuple[Number, Number] = written((0, 10))
    """Of the score."""
    rules: Annotated[tuple[RuleKeys, ...], Field(min_length=1, max_length=1000)]
    """Some rule must fire for every value of the inputs."""

    def system(self, cpc: str, levels: Collection[str], own_inputs: Mapping[str, float]) -> FuzzySystem:
        """Raises ValueError, with the remedy, where the system does not fit the CPC or has a gap."""
        inputs = {name: {label: shape.as_set() for label, shape in sets.items()} for name, sets in self.inputs.items()}
        for name in (name for name in inputs if name not in _RANGES and name not in own_inputs):
            remedy = f"{suggest(name, [*_RANGES, *own_inputs])} One of your own needs a value under operator.inputs."
            raise ValueError(f"{name} is not known. {remedy}")
        for level in (level for level in (*self.output, *(rule.then for rule in self.rules)) if level not in levels):
            raise ValueError(f"{level} is no level of {cpc}. {suggest(level, levels)}")
        if (low := self.range[0]) >= (high := self.range[1]):
            raise ValueError("its range is out of order. Write the lowest score first.")
        output = {level: self.output[level].as_set() for level in levels if level in self.output} or self._even(levels)
        for number, rule in enumerate(self.rules):
            if rule.then not in output:
                raise ValueError(f"rule {number} ends in {rule.then}, which has no set under output. Add one.")
            for name, label in rule.when.items():
                if label not in (sets := inputs.get(name, {})):
                    raise ValueError(
                        f"rule {number} names {name}: {label}, which is no set. {suggest(fold(label), sets)}"
                    )
        rules = tuple(Rule(dict(rule.when.items()), rule.then, rule.weight) for rule in self.rules)
        ranges = {name: _RANGES.get(name) or _inside(sets) for name, sets in inputs.items()}
        as_given = ranges | {name: (value, value) for name, value in own_inputs.items()}
        for gap in chain(gaps(inputs, rules, ranges), gaps(inputs, rules, as_given) if own_inputs else ()):
            where = " and ".join(f"{name} is {value:g}" for name, value in gap.items())
            raise ValueError(f"no rule fires where {where}. Add a rule, or widen a set.")
        inside = low + 1e-9 * (high - low), high - 1e-9 * (high - low)  # a centroid never lies at an end
        for gap in gaps({"score": output}, [Rule({"score": level}, level) for level in output], {"score": inside}):
            score = round(gap["score"], 6)
            raise ValueError(f"no output set holds a score of {score:g}. Let them overlap from {low:g} to {high:g}.")
        for level, shape in output.items():
            spans = pairwise(sorted({low, high, *(x for x in shape.corners() if low < x < high)}))
            if not shape.at(np.array([(left + right) / 2 for left, right in spans])).any():
                raise ValueError(f"the output set {level} has no width between {low:g} and {high:g}. Widen it.")
        return FuzzySystem(inputs, output, (low, high), rules)

    def _even(self, levels: Collection[str]) -> dict[str, fuzzy.Shape]:
        width = (self.range[1] - self.range[0]) / (len(levels) - 1)
        peaks = {level: self.range[1] - place * width for place, level in enumerate(levels)}
        return {level: triangle(peak - width, peak, peak + width) for level, peak in peaks.items()}


def _inside(sets: fuzzy.Sets) -> tuple[float, float]:
    """The range of an input of the user's own is not known. Between its sets, at least, some rule must fire."""
    corners = [x for shape in sets.values() for x in shape.corners() if abs(x) < 1e29]
    margin = 1e-6 * (max(corners) - min(corners))
    return min(corners) + margin, max(corners) - margin
