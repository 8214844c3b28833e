"""Writes into the log what only the truth can tell about an operator's work. It tells the operator nothing."""

from cosim.engine.faults import Faults
from cosim.engine.plant import Plant
from cosim.engine.protection import Protection
from cosim.kernel.log import Log


class Witness:
    def __init__(self, log: Log, plant: Plant, faults: Faults, protection: Protection) -> None:
        self._log, self._plant, self._faults, self._protection = log, plant, faults, protection
        self.expected_late = 0.0  # adds up the chances that a response would come after its trip

    def left_standing(self, branch: int, event: int) -> None:
        """That event is why an overload stays, and so the cause of its trip."""
        self._protection.blame(branch, event)

    def found_no_remedy(self, name: str) -> None:
        faults = (self._faults.of("mtu_failure"), self._faults.of("rtu_failure"), self._faults.of("link_loss"))
        if fault := next((fault for own in faults for fault in own.values()), None):
            self._log.add("out_of_reach", name, fault.event, None, fault.kind)

    def latest_shedding(self) -> int | None:
        """An id to name as a cause."""
        return self._plant.latest_shedding
