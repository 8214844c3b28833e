"""CREAM: the failure probability (CFP) of each step of a task, by any of four error models."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cosim.analyses.keys import Analysis, Conflict
from cosim.analyses.layout import Block, Facts, Table, figure
from cosim.files.schema import Section, written
from cosim.files.tree import Document
from cosim.files.values import Name, Whole, Word
from cosim.hra import error_models
from cosim.hra.cream import CPCS, FAILURES, NEUTRAL
from cosim.hra.error_models import CONTROL_MODES, CPC_SUMS, ErrorModel
from cosim.hra.fuzzy import strongest
from cosim.scenario.keys.cpcs import CpcDependence, OneOf, OwnCpcs, Scores, with_own_levels

# Hollnagel's cognitive activities, each with the initials of the functions that it calls on.
ACTIVITIES = {
    **dict.fromkeys(("observe", "scan"), "O"),
    **dict.fromkeys(("compare", "identify"), "I"),
    "plan": "P",
    **dict.fromkeys(("communicate", "execute"), "E"),
    **dict.fromkeys(("monitor", "verify"), "OI"),
    **dict.fromkeys(("diagnose", "evaluate"), "IP"),
    **dict.fromkeys(("coordinate", "maintain"), "PE"),
    "record": "IE",
    "regulate": "OE",
}
NEUTRAL_LEVELS = {cpc: next(name for name, own in CPCS[cpc].items() if own.effect == NEUTRAL) for cpc in CPCS}
_READ_BY = {"scores": ("fuzzy",), "cpc_sum": ("regression",), "dependence": ("basic", "regression")}


class Conditions(Section):
    """The level of each common performance condition. One that is left out has its first neutral level."""

    organisation: Annotated[str, OneOf(CPCS["organisation"])] | None = None
    working_conditions: Annotated[str, OneOf(CPCS["working_conditions"])] | None = None
    interface: Annotated[str, OneOf(CPCS["interface"])] | None = None
    procedures: Annotated[str, OneOf(CPCS["procedures"])] | None = None
    simultaneous_goals: Annotated[str, OneOf(CPCS["simultaneous_goals"])] | None = None
    available_time: Annotated[str, OneOf(CPCS["available_time"])] | None = None
    time_of_day: Annotated[str, OneOf(CPCS["time_of_day"])] | None = None
    training: Annotated[str, OneOf(CPCS["training"])] | None = None
    crew_collaboration: Annotated[str, OneOf(CPCS["crew_collaboration"])] | None = None


class Step(Section):
    """One step of the task. A failure mode alone is short for this section."""

    name: Name | None = None
    """By default, its activity or the meaning of its failure mode."""
    failure: Annotated[str, OneOf(FAILURES)] | None = None
    """How it fails."""
    activity: Annotated[str, OneOf(ACTIVITIES)] | None = None
    """Without a failure mode, the likeliest of this activity's holds."""

    _short_for = "failure"

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if not (self.failure or self.activity):
            raise ValueError("a step needs a failure or an activity. Add one, such as `failure: O3`.")
        if self.failure and self.activity and self.failure not in (modes := _modes(self.activity)):
            raise ValueError(f"{self.failure} is no failure of {self.activity}. Choose from {', '.join(modes)}.")
        return self


def _modes(activity: str) -> list[str]:
    return [failure for failure in FAILURES if failure[0] in ACTIVITIES[activity]]


class Keys(Analysis):
    model: Annotated[ErrorModel, Word] = "extended"
    """The error model."""
    cpcs: Conditions | None = None
    own_cpcs: OwnCpcs = written({})
    """CPCs of your own, by name."""
    scores: Scores = written({})
    """For `fuzzy`: from 0 to 100, for some CPCs or as one number for all but the time of day."""
    cpc_sum: Annotated[Whole, Field(ge=CPC_SUMS[0], le=CPC_SUMS[-1])] | None = None
    """For `regression`: the number of improving CPCs less that of reducing ones, in place of `cpcs`."""
    dependence: CpcDependence = written({})
    """Where CPCs are counted: true for the usual table of those that follow others, or a table in its place."""
    steps: Annotated[list[Step], Field(min_length=1)]

    @classmethod
    def expand(cls, value: Any) -> Any:
        return with_own_levels(value)

    @property
    def levels(self) -> dict[str, str]:
        """Those that are given."""
        own = {cpc: keys.level for cpc, keys in self.own_cpcs.items() if keys.level}
        return (self.cpcs.model_dump(exclude_none=True) if self.cpcs else {}) | own

    def conflicts(self) -> Iterator[Conflict]:
        for key, models in _READ_BY.items():
            if getattr(self, key) not in (None, {}) and self.model not in models:
                yield Conflict((key,), f"the {self.model} model ignores it. Remove it, or choose model: {models[0]}.")
        for cpc in (cpc for cpc in self.own_cpcs if cpc not in self.levels):
            yield Conflict(("own_cpcs", cpc), "it has no level. Give one under cpcs.")
        if self.model == "regression" and self.cpcs is None and self.own_cpcs:
            yield Conflict(("own_cpcs",), "there are no cpcs to count it with. Give its level under cpcs.")
        if self.model == "fuzzy":
            for cpc in (cpc for cpc in self.levels if cpc in self.scores):
                yield Conflict(("cpcs", cpc), "it has a score too, and so this level would be ignored. Keep one.")
        if self.model == "regression" and self.cpcs is not None and self.cpc_sum is not None:
            yield Conflict(("cpcs",), "cpc_sum is given too, and so these would be ignored. Keep one.")
        if self.model == "regression" and self.cpcs is None and self.dependence:
            yield Conflict(("dependence",), "there are no cpcs to count. Remove it, or give cpcs.")


def compute(keys: Keys, document: Document) -> dict[str, Any]:
    scored = {cpc: error_models.score_memberships(cpc, score) for cpc, score in keys.scores.items()}
    levels = NEUTRAL_LEVELS | keys.levels | {cpc: strongest(own) for cpc, own in scored.items()}
    degrees = {cpc: {level: 1.0} for cpc, level in levels.items()} | scored
    table = CPCS | {cpc: own.table() for cpc, own in keys.own_cpcs.items()}
    improving, reducing = error_models.counts(levels, keys.dependence, table)
    mode = error_models.control_mode(improving, reducing)
    conditions: dict[str, Any] = {"control_mode": mode, "improving": improving, "reducing": reducing, "cpcs": levels}
    cpc_sum: int | None = error_models.net_count(improving, reducing)
    if keys.model == "regression" and keys.cpcs is None:
        conditions, cpc_sum = dict.fromkeys(conditions), keys.cpc_sum

    def cfp(failure: str) -> float:
        if keys.model == "regression":
            return error_models.regression(FAILURES[failure].function, cpc_sum)
        return error_models.cfp(keys.model, failure, levels, degrees, (improving, reducing), table)

    steps = [_assessed(step, cfp) for step in keys.steps]
    return {
        "model": keys.model,
        "probability": max(step["probability"] for step in steps),
        "probability_any_step": 1 - math.prod(1 - step["probability"] for step in steps),
        "steps": steps,
        **conditions,
        "cpc_sum": cpc_sum,
        "interval": dict(zip(("low", "high"), CONTROL_MODES[mode][0], strict=True)) if keys.model == "basic" else None,
        "memberships": degrees if keys.model == "fuzzy" else None,
    }


def _assessed(step: Step, cfp: Callable[[str], float]) -> dict[str, Any]:
    # The cap at 1 and the regression model make ties, which the nominal values decide.
    failure = step.failure or max(_modes(step.activity or ""), key=lambda mode: (cfp(mode), FAILURES[mode].nominal))
    return {
        "name": step.name or step.activity or FAILURES[failure].meaning,
        "activity": step.activity,
        "failure": failure,
        "probability": cfp(failure),
    }


def describe(result: dict[str, Any]) -> list[Block]:
    facts = {
        "Probability, likeliest step": figure(result["probability"]),
        "Probability, any step": figure(result["probability_any_step"]),
    }
    if mode := result["control_mode"]:
        facts["Control mode"] = f"{mode} (CPCs: {result['improving']} improving, {result['reducing']} reducing)"
    if interval := result["interval"]:
        facts["Interval of that mode"] = f"{figure(interval['low'])} to {figure(interval['high'])}"
    if result["model"] == "regression":
        facts["CPC sum"] = "not given" if result["cpc_sum"] is None else str(result["cpc_sum"])
    steps: list[tuple[str, ...]] = [
        (step["name"], f"{step['failure']} {FAILURES[step['failure']].meaning}", figure(step["probability"]))
        for step in result["steps"]
    ]
    blocks: list[Block] = [
        Facts(f"CREAM, {result['model']} model", facts),
        Table("Steps", ("Step", "Failure"), ("Probability",), steps),
    ]
    if result["memberships"]:
        blocks.append(Facts("CPCs", {cpc: _blend(own) for cpc, own in result["memberships"].items()}))
    elif result["cpcs"]:
        blocks.append(Facts("CPCs", result["cpcs"]))
    return blocks


def _blend(degrees: dict[str, float]) -> str:
    return ", ".join(f"{level} {degree:.3g}" for level, degree in degrees.items() if degree)
