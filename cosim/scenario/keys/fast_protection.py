"""The relays under `protection` that act within seconds."""

from typing import Annotated

from pydantic import Field

from cosim.files.schema import Switchable, written
from cosim.files.values import Duration, Factor, Name, Number, Percent

Loadability = Annotated[Percent, Field(ge=50)]


class DistanceKeys(Switchable):
    """Backup distance relays at both ends of each branch. `true` turns them on. The defaults are assumptions."""

    loadability_percent: Loadability = 200
    """The loading at which it picks up, at 1 pu and with the current lagging by 30°. Plausibly 130 to 300."""
    reach: Annotated[Factor, Field(ge=1, le=20)] = 1.5
    """Whatever the rating, its circle covers this multiple of the branch's own impedance. Plausibly 1.2 to 3."""
    delay: Duration = written("1s")
    """How long the apparent impedance must lie inside the circle. Plausibly 0.5 to 2 s."""
    branches: dict[Name, Loadability] = written({})
    """Other loadabilities, by branch."""


class UnitVoltageKeys(Switchable):
    """Units trip when their bus's voltage leaves a band. `true` turns that on. The defaults are assumptions."""

    min_pu: Annotated[Number, Field(ge=0, lt=1)] = 0.85
    """Plausibly 0.75 to 0.9."""
    max_pu: Annotated[Number, Field(gt=1, le=10)] = 1.15
    """Plausibly 1.1 to 1.2."""
    delay: Duration = written("3s")
    """Plausibly 0.5 to 10 s."""


class OverVoltageKeys(Switchable):
    """Branches trip at a bus whose voltage is too high. `true` turns that on. The defaults are assumptions."""

    max_pu: Annotated[Number, Field(gt=1, le=10)] = 1.2
    """Plausibly 1.1 to 1.3."""
    delay: Duration = written("5s")
    """Plausibly 1 to 10 s."""
