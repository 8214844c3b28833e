"""The `protection` section."""

from typing import Annotated, Literal

from pydantic import Field

from cosim.files.schema import Section, written
from cosim.files.values import Duration, Number, Percent, Share, Word
from cosim.kernel.naming import PlugIn
from cosim.scenario.keys.fast_protection import DistanceKeys, OverVoltageKeys, UnitVoltageKeys


class ProtectionKeys(Section):
    """Relays. They work without SCADA."""

    model: Annotated[Literal["definite_time", "overload_integral"], Word] = "definite_time"
    """A fixed delay, or a relay that adds up (loading − 100 %) × time."""
    overload_delay: Duration = written("20min")
    """`definite_time`: a branch trips after this long above 100 %. From Nan and Kröger."""
    instant_percent: Annotated[Percent, Field(ge=100)] = 200
    """`definite_time`: a branch trips at once above this loading. An assumption."""
    time_at_150_percent: Duration = written("5min")
    """`overload_integral`: the time to trip at 150 %. An assumption."""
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
