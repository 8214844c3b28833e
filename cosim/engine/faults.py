"""The SCADA faults that stand at this moment. What each one does is up to the agents."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cosim.kernel.clock import Phase
from cosim.scenario.keys.events import FAULT_SITES, FaultKind

if TYPE_CHECKING:
    from cosim.engine.simulation import Simulation


@dataclass(frozen=True, eq=False)
class Fault:
    kind: FaultKind
    element: int  # a branch or a substation; 0 in the control centre
    factor: float | None
    event: int  # its id in the log


class Faults:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation = simulation
        self._standing: list[Fault] = []
        self.changes = 0  # counts beginnings and ends

    def of(self, kind: FaultKind) -> dict[int, Fault]:
        """By element. Where two faults of a kind overlap on one element, the later one holds."""
        return {fault.element: fault for fault in self._standing if fault.kind == kind} if self._standing else {}

    def begin(
        self,
        kind: FaultKind,
        element: int,
        factor: float | None = None,
        duration_s: float | None = None,
        cause: int | None = None,
    ) -> Fault | None:
        """None where this fault is the one that is taken out of the run."""
        sim, name = self._simulation, self._name(kind, element)
        sim.dice.key(f"fault {kind}", name)
        if sim.dice.latest in sim.dice.spared:
            return None
        fault = Fault(kind, element, factor, sim.log.add("fault", name, cause, factor, kind))
        sim.removable[fault.event] = sim.dice.latest
        self._standing.append(fault)
        self.changes += 1
        if duration_s is not None:
            sim.clock.after(duration_s, Phase.WORLD, self.end, fault)
        for agent in sim.agents:
            agent.on_fault(fault)
        return fault

    def end(self, fault: Fault) -> None:
        sim = self._simulation
        self._standing.remove(fault)
        self.changes += 1
        sim.log.add("fault_end", self._name(fault.kind, fault.element), fault.event, None, fault.kind)
        for agent in sim.agents:
            agent.on_repair(fault)

    def _name(self, kind: FaultKind, element: int) -> str:
        return self._simulation.world.names[FAULT_SITES[kind]][element]
