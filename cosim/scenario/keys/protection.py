"""The `protection` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from cosim.files.schema import Section, Switchable, written
from cosim.files.tree import fold
from cosim.files.values import Distinct, Duration, Name, Number, Percent, Share, Word
from cosim.kernel.naming import PlugIn
from cosim.scenario.keys.fast_protection import DistanceKeys, OverVoltageKeys, UnitVoltageKeys

Model = Annotated[Literal["definite_time", "overload_integral", "thermal"], Word]
Overload = Annotated[Percent, Field(ge=100)]
_OVERLOAD = TypeAdapter[float](Overload)


def _trip_level(given: Any) -> float | str:
    try:
        return "emergency" if fold(given) == "emergency" else _OVERLOAD.validate_python(given)
    except ValidationError:
        raise ValueError(f"{given} is no trip level. Write a loading of 100 or more, or emergency.") from None


TripLevel = Annotated[
    float | str,
    PlainValidator(_trip_level),
    PlainSerializer(lambda level: level),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 100}, {"type": "string"}]}),
]
TimeConstant = Annotated[Duration, Field(gt=0)]
Contact = Annotated[Percent, Field(ge=5, le=1000)]


class TreeKeys(Switchable):
    """A warm line can sag onto a tree. `true` turns that on. The defaults are assumptions."""

    probability: Share = 0.02
    """The chance that an overhead line has a tree within reach. Plausibly 0.002 to 0.1."""
    min_percent: Contact = 40
    """The tallest tree is met at the temperature of this steady loading. Plausibly 40 to 90."""
    max_percent: Contact = 130
    """Likewise the lowest. The temperature is drawn evenly between the two. Plausibly 110 to 160."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_percent > self.max_percent:
            raise ValueError(f"min_percent is above max_percent, which is {self.max_percent:g}. Change one of them.")
        return self


class BranchKeys(Section):
    """One branch's own settings. Those that it leaves out are as under `protection`."""

    model: Model | None = None
    trip_percent: TripLevel | None = None
    """A loading, or `emergency`."""
    overload_delay: Duration | None = None
    """For `definite_time`."""
    instant_percent: Overload | None = None
    """For `definite_time`."""
    time_at_150_percent: Duration | None = None
    """For `overload_integral`."""
    time_constant: TimeConstant | None = None
    """For `thermal`, and for a tree."""
    tree_percent: Contact | None = None
    """Places a tree, for certain. The line meets it at the temperature of this steady loading."""

    _short_for = "model"


class ProtectionKeys(Section):
    """Relays. They work without SCADA."""

    model: Model = "definite_time"
    """A fixed delay, a relay that adds up the excess loading over time, or the conductor's temperature."""
    trip_percent: TripLevel = 100
    """No branch trips at or below this loading. `emergency` is each one's emergency rating. Alarms stay at 100 %."""
    assumed_emergency_percent: Overload = 120
    """The emergency rating of a branch that has none. An assumption, plausibly 110 to 135."""
    overload_delay: Duration = written("20min")
    """`definite_time`: a branch trips after this long above `trip_percent`. From Nan and Kröger."""
    instant_percent: Overload = 200
    """`definite_time`: a branch trips at once above this loading and `trip_percent`. An assumption."""
    time_at_150_percent: Duration = written("5min")
    """`overload_integral`: the time to trip at 150 % of `trip_percent`. An assumption."""
    time_constant: TimeConstant = written("12min")
    """`thermal`, and trees: how slowly a conductor warms and cools. That of a common one; plausibly 5 to 20 min."""
    branches: Annotated[dict[Name, BranchKeys], Distinct] = written({})
    trees: TreeKeys = written(False)
    relay: PlugIn | None = None
    """A relay of your own. The branches that it does not guard keep `model`."""
    hidden_failure_probability: Share = 0
    """The chance that a branch trips wrongly when protection opens one next to it."""
    distance: DistanceKeys = written(False)
    unit_voltage: UnitVoltageKeys = written(False)
    over_voltage: OverVoltageKeys = written(False)
    reclose_angle_deg: Annotated[Number, Field(gt=0, le=180)] = 180
    """A branch within one island does not close while the angle across it is greater."""

    _short_for = "model"

    @field_validator("hidden_failure_probability", "reclose_angle_deg", mode="before")
    @classmethod
    def _turned_off(cls, value: Any, info: ValidationInfo) -> Any:
        """As `false` turns any other mechanism of a preset off."""
        return cls.model_fields[str(info.field_name)].default if str(value).lower() == "false" else value

    @property
    def models(self) -> set[str]:
        return {self.model, *(own.model for own in self.branches.values() if own.model)}

    @property
    def has_trees(self) -> bool:
        return self.trees.enabled or any(own.tree_percent for own in self.branches.values())
