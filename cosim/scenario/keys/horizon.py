"""The sections for long runs and for the way back: `load`, `reliability`, `ramps` and `restoration`."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from cosim.files.schema import Section, Switchable, written
from cosim.files.tree import fold
from cosim.files.values import Distinct, Duration, Factor, Name, Names, Number, Percent, Whole, Word
from cosim.scenario.keys.delay import Delay, Lag, Pause
from cosim.scenario.keys.events import FaultKind

Positive = Annotated[Duration, Field(gt=0)]


class LoadKeys(Section):
    """Load that changes over time. `load: rts` is short for `{profile: rts}`."""

    profile: Name | None = None
    """`rts` for the 52 weeks of the 1979 Reliability Test System, or a table. It repeats when it ends."""
    column: Names = ()
    """The table's column of the load, or in a table with a row for each zone, the zone. Several are added up."""
    unit: Annotated[Literal["mw", "kw", "gw", "w", "mwh", "kwh", "gwh", "wh", "factor", "percent"], Word] | None = None
    """Of the table's values, where its headings do not tell. By default MW."""
    peak: Annotated[Factor, Field(le=10)] | None = None
    """Scales the profile so that its highest load is this share of the case's load, such as `100%`."""
    step: Positive | None = None
    """The time between the table's rows. By default its times give it; without times it is an hour."""
    time_marks: Annotated[Literal["start", "end"], Word] | None = None
    """Whether the table's times are the starts or the ends of its steps. By default the table tells."""
    max_gap: Duration = written("1h")
    """A gap in the table is interpolated up to this length, with a warning. A longer one is refused."""
    start_day: Annotated[Whole, Field(ge=0)] = 0
    """A run begins this many days after the first day of the profile."""
    reactors: bool = False
    """Where light load takes the intact grid above 1.1 pu, units may absorb as many MVAr as hold their voltages."""
    redispatch_delay: Lag = written("10min")
    """From the loss or return of a unit, or the closing of a branch, to a new dispatch. An assumption."""

    _short_for = "profile"

    @field_validator("step")
    @classmethod
    def _hourly_without_a_table(cls, step: float | None, info: ValidationInfo) -> float | None:
        """So a manifest, which spells that hour out, sets no key in vain when it is loaded again."""
        return step or (3600.0 if fold(info.data.get("profile") or "rts") == "rts" else None)


class Rate(Section):
    """How often an element fails, and how long its repair takes."""

    per_year: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    """Failures of each element in 8,760 hours of service."""
    repair_time: Positive | None = None
    """The mean of an exponential distribution. Without one, nothing is repaired."""


class FaultRate(Rate):
    """One kind of SCADA fault, for each branch, substation or control centre."""

    per_year: Annotated[Number, Field(ge=0, le=1e6)]
    """Faults of each element in 8,760 hours of service."""
    factor: Annotated[Number, Field(ge=0)] | None = None
    """`sensor_bias`: the sensor reads this many times the true flow."""


class ElementRates(Rate):
    """Rates from a table, and for what it does not list. `rts`, or a file's name, is short for `{table: ...}`."""

    table: Name | None = None
    """`rts` for the published rates of `rts24`, or a table."""

    _short_for = "table"


class ReliabilityKeys(Section):
    """Failures and repairs that are drawn from rates."""

    branches: ElementRates | None = None
    units: ElementRates | None = None
    faults: Annotated[dict[Annotated[FaultKind, Word], FaultRate], Distinct] = written({})
    """By kind of fault."""
    background: bool = True
    """Whether elements fail at these rates all the time. If not, the rates serve storms and weighted outages alone."""
    steady_start: bool = True
    """Whether a run starts with elements out of service, each as often as in the long run."""

    @model_validator(mode="after")
    def _factors(self) -> Self:
        if any((kind == "sensor_bias") != (rate.factor is not None) for kind, rate in self.faults.items()):
            raise ValueError("sensor_bias needs a factor, such as 0.7, and no other fault takes one. Correct that.")
        return self


class RampKeys(Switchable):
    """How fast units follow the operator's commands. Without limits, they do so at once."""

    enabled: bool = True
    """With `ramps: false` there are no limits, whatever the preset."""
    percent_per_min: Percent | None = None
    """Of a unit's capacity."""
    table: Name | None = None
    """A table with `ramp_mw_per_min`, which holds for the units that it lists."""


class RestorationKeys(Switchable):
    """Reclosing, restarting and picking up load. `restoration: true` turns it on. Its defaults are assumptions."""

    enabled: bool = True
    """Without this section, or with `false`, what has tripped or been shed stays so."""
    task_time: Delay = written({"median": "5min", "p95": "15min"})
    """The operator's time for one reclosing, or one step of load."""
    retry_after: Pause = written("30min")
    """The time until a task that failed is tried again."""
    step_percent: Percent = 5
    """The most load in one step, out of the grid's whole demand."""
    reclose_delay: Pause = written("15min")
    """A branch that has tripped stays open at least this long."""
    travel_time: Delay = written("1h")
    """For a crew to close a branch by hand, where the RTU at either end does not answer."""
    restart_time: Pause = written("30min")
    """For a unit that has tripped, once its bus is live."""
    black_start_time: Pause = written("2h")
    """After that, for a unit whose bus is still dead. Any unit can start an island."""
    min_voltage_pu: Annotated[Number, Field(ge=0, lt=1)] = 0
    """No step takes a bus below this, unless the base case has it within 0.05 pu of that already."""
    max_voltage_pu: Annotated[Number, Field(gt=1, le=10)] = 1.1
    """Likewise above this."""
