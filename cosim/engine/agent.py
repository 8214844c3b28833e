"""What the agents in SCADA's roles and in the control room have in common."""

from typing import Generic, Protocol, TypeVar

import mesa

from cosim.engine.faults import Fault
from cosim.kernel.extension import Extension

Wiring = TypeVar("Wiring")


class Host(Protocol):
    """As much of the Mesa model as an agent may use."""

    @property
    def time_s(self) -> float: ...


class Agent(Extension, mesa.Agent, Generic[Wiring]):
    """Agents have no `step`, since nothing ticks: they act when the clock or another agent calls them."""

    model: Host
    wiring: Wiring  # all that it works with. It is there before `__init__`

    def __init__(self, model: Host) -> None:
        mesa.Agent.__init__(self, model)


class Fleet(Agent[Wiring]):
    """All of SCADA's devices of one kind."""

    def on_fault(self, fault: Fault) -> None:
        """Called when any SCADA fault begins."""

    def on_repair(self, fault: Fault) -> None:
        """Called when any SCADA fault ends."""
