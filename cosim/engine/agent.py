"""What every agent of a run has in common."""

from typing import TYPE_CHECKING

import mesa

from cosim.engine.faults import Fault
from cosim.kernel.extension import Extension

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


class Agent(Extension, mesa.Agent):
    """Agents have no `step`, since nothing ticks: they act when the clock or another agent calls them."""

    model: "Simulation"

    def __init__(self, model: "Simulation") -> None:
        mesa.Agent.__init__(self, model)

    def on_fault(self, fault: Fault) -> None:
        """Called on every agent when a SCADA fault begins."""

    def on_repair(self, fault: Fault) -> None:
        """Called on every agent when a SCADA fault ends."""
