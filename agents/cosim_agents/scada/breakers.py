"""The breakers of all branches."""

from cosim.engine.agent import Agent
from cosim.engine.faults import Fault
from cosim.grid.flow.state import Change


class Breakers(Agent):
    def fails_to_open(self, branch: str) -> bool:
        """Whether a breaker without a fault sticks all the same, this once."""
        return False

    def clear(self, branches: dict[int, int], units: tuple[int, ...] = (), cause: int = 0) -> None:
        """Opens branches for protection, each with the event that calls for it, and stops units.

        Where a breaker is stuck, backup protection opens every other branch at its bus. A hidden failure opens a branch
        at either end. Both can spread.
        """
        sim, opening = self.model, dict(branches)
        stuck, hidden = sim.faults.of("breaker_stuck"), sim.settings.protection.hidden_failure_probability
        state, topology, names = sim.plant.state, sim.world.physics.network.topology, sim.grid.branches.name
        spreading = [branch for branch in branches if state.live[topology.ends[branch][0]]]
        for branch in spreading:
            if not ((sticks := branch in stuck or self._truth(self.fails_to_open(names[branch]))) or hidden):
                continue
            at_start, at_end = ({other for other, _ in topology.neighbours[bus]} for bus in topology.ends[branch])
            for other in sorted(at_start | at_end, key=sim.world.log_rank.__getitem__):
                if other in opening or not state.closed[other]:
                    continue
                backup = sticks and other in at_start
                if backup or (
                    hidden
                    and sim.dice.happens(hidden, "hidden failure", names[other], sim.settings.sampling.fault_boost)
                ):
                    detail = "backup" if backup else "hidden_failure"
                    opening[other] = sim.log.add("trip", names[other], opening[branch], None, detail)
                    spreading.append(other)
        sim.plant.apply(Change(tuple(sorted(opening)), units), max(cause, *opening.values(), 0))

    def close(self, branches: tuple[int, ...], cause: int | None) -> None:
        sim = self.model
        for branch in filter(sim.recovery.can_close, branches):
            sim.plant.apply(
                Change(close_branches=(branch,)), sim.log.add("reclose", sim.grid.branches.name[branch], cause)
            )

    def on_fault(self, fault: Fault) -> None:
        sim, branch = self.model, fault.element
        if (
            fault.kind == "breaker_spurious"
            and sim.plant.state.closed[branch]
            and branch not in sim.faults.of("breaker_stuck")
        ):
            opened = sim.log.add("trip", sim.grid.branches.name[branch], fault.event, None, "spurious")
            sim.plant.apply(Change(open_branches=(branch,)), opened)

    def on_repair(self, fault: Fault) -> None:
        if fault.kind == "breaker_spurious":
            self.model.recovery.release_branch(fault.element, fault.event, repaired=True)
        elif fault.kind == "breaker_stuck" and (release := self.model.recovery.releases().get(fault.element)):
            self.model.recovery.release_branch(fault.element, *release)
