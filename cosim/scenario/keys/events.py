"""The `events` list: scripted outages and faults."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cosim.files.schema import Section, written
from cosim.files.values import Duration, Name, Names, Number, Whole, Word
from cosim.scenario.keys.delay import Delay

FaultKind = Literal[
    "sensor_bias",
    "sensor_frozen",
    "breaker_stuck",
    "breaker_spurious",
    "rtu_failure",
    "link_loss",
    "mtu_failure",
    "alarm_processor_failure",
]
# What each kind of fault befalls. The control centre's own faults name no element.
FAULT_SITES: dict[FaultKind, Literal["branch", "substation", "centre"]] = {
    "sensor_bias": "branch",
    "sensor_frozen": "branch",
    "breaker_stuck": "branch",
    "breaker_spurious": "branch",
    "rtu_failure": "substation",
    "link_loss": "substation",
    "mtu_failure": "centre",
    "alarm_processor_failure": "centre",
}

Count = Annotated[Whole, Field(ge=0)]


class Outage(Section):
    """What goes out of service. A name, or a list of names, is short for `branches`."""

    branches: Names = ()
    """By bus numbers in either order (`13-23`, parallel ones `15-21#2`), or by their own names."""
    random_branches: Count = 0
    """This many more, drawn anew for each run."""
    units: Names = ()
    """As `G13#2`, or by their own names."""
    random_units: Count = 0
    """This many more, drawn anew for each run."""
    substations: Names = ()
    """Each with all its branches and units."""
    random_substations: Count = 0
    """This many more, drawn anew for each run."""
    exhaustive: bool = False
    """In place of drawing, the runs go through every combination, up to 10 million. `runs` is then their number."""
    weighted: bool = False
    """Branches and units are drawn, or their combinations weighted, by their rates under `reliability`."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Outage) else {"branches": value}

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not any(value for key, value in self if key not in ("exhaustive", "weighted")):
            raise ValueError("this outage takes nothing out. Name something, or remove the event.")
        return self


class Storm(Section):
    """Raises the failure rates under `reliability`. Repairs of what it hits begin when it is over."""

    factor: Annotated[Number, Field(ge=1, le=1e9)]
    """Multiplies the rates."""
    areas: Names = ()
    """The case's areas or zones in which it rages. Without areas or buses, it is everywhere."""
    buses: Names = ()
    """More buses. A branch is exposed if either of its ends is."""
    hits: tuple[Annotated[Literal["branches", "units", "scada"], Word], ...] = ("branches",)
    """What is exposed."""


class Event(Section):
    """An outage in the grid, a fault in SCADA, or a storm."""

    at: Duration = written("0s")
    """The time after the start."""
    outage: Outage | None = None
    storm: Storm | None = None
    fault: Annotated[FaultKind, Word] | None = None
    """The kind of fault."""
    element: Name | None = None
    """The branch of a sensor or breaker (each circuit that it names), or the substation of an RTU or link."""
    factor: Annotated[Number, Field(ge=0)] | None = None
    """`sensor_bias`: the sensor reads this many times the true flow."""
    duration: Delay | None = None
    """The time until it is repaired, or over. Without one, it lasts."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(what is not None for what in (self.outage, self.fault, self.storm)) != 1:
            raise ValueError("an event is an outage, a fault or a storm. Give one of these three keys.")
        site = FAULT_SITES[self.fault] if self.fault else None
        if site in ("branch", "substation") and self.element is None:
            raise ValueError(f"{self.fault} needs an element. Name the {site} under that key.")
        if site not in ("branch", "substation") and self.element is not None:
            raise ValueError(f"{self.fault or 'this event'} takes no element. Remove that key.")
        if (self.fault == "sensor_bias") != (self.factor is not None):
            raise ValueError("sensor_bias needs a factor, such as 0.7, and nothing else takes one. Correct the event.")
        return self
