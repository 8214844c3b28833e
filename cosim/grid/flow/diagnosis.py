"""What kind of collapse it is: a pocket of load, a region that cannot export, or an interface that cannot hold."""

import numpy as np

from cosim.grid.flow.collapse import Collapse
from cosim.grid.flow.island_flow import IslandFlow
from cosim.grid.model import Bools, Complexes, Floats, Ints

NOTHING = 1e-6
CENTRE = 1 / 2  # of the deepest fall at any load: loads that fall so fast are shed together
SLIGHT = 0.1  # of the greatest help that a MW or a MVAr gives anywhere
ALIKE = 0.8  # of the greatest help that rejecting any unit gives
RIM = 1 / 4  # of the deepest fall at any bus: a load that falls more slowly is no part of the pocket


class Diagnosis:
    """For one collapse of one island, with some load connected."""

    def __init__(self, flow: IslandFlow, collapse: Collapse, load_mva: Complexes) -> None:
        assert collapse.movement is not None
        self._flow, self._network, self._inside = flow, flow.network, flow.island.holds
        self._movement, self._load_mva = collapse.movement * self._inside, load_mva * self._inside
        self._fall = -self._movement.real.round(6)
        self._relief = relief = collapse.relief
        if relief is not None:  # what is injected at one bus, the governors take back at all plants
            taken_back = np.average(relief.real[flow.plants.bus], weights=flow.fleet.capacity_mw)
            relief = (relief - taken_back) * self._inside
            self._relief = (relief / max(np.abs(relief).max(), NOTHING)).round(6)

    def pocket(self, drawn_mva: Complexes | None = None) -> Bools:
        """The buses at the centre of the collapse at which less load would help."""
        gain = self._by_shedding(drawn_mva := self._load_mva if drawn_mva is None else drawn_mva)
        near = (drawn_mva.real > self._network.negligible_mw) & (gain > SLIGHT)
        if self._relief is None:  # the whole island is short of MVAr, so any load helps
            return near & (
                self._fall >= min(CENTRE * (deepest := self._fall.max(initial=0, where=near)), deepest or -1)
            )
        near &= self._fall >= max(RIM * self._fall.max(), NOTHING)
        return near & (self._fall >= CENTRE * self._fall.max(initial=0, where=near))

    def rejected_mw(self, giving_mw: Floats) -> Floats:
        """Where a MW less of generation helps more than a MW less of load: what each unit gives up.

        Among those that help most, the furthest ahead in angle go first, since those near the weak place hold up its
        voltage. Together they make one step of their region's export.
        """
        rejected_mw = np.zeros(len(giving_mw))
        if self._relief is None:
            return rejected_mw
        flow, gain = self._flow, -self._relief.real
        own = gain[flow.plants.bus] * (giving_mw > self._network.negligible_mw)
        if (pocket := self.pocket()).any():
            to_beat = self._by_shedding(self._load_mva)[pocket].max()
        else:
            to_beat = max(self._relief.real.max() / 2, SLIGHT)
        if own.max() <= to_beat:
            return rejected_mw
        region, bus, voltage = gain >= own.max() / 2, flow.plants.bus, flow.draft.voltage
        export_mw = flow.fleet.output_mw @ region[bus] - self._load_mva.real @ region
        lead = np.angle(voltage[bus] / voltage[bus[own.argmax()]])
        lead = (lead - lead[own >= ALIKE * own.max()].max()).round(4)
        order = np.lexsort((flow.fleet.dearest_first, -(giving_mw / self._network.fineness).round(3), -lead))
        order = order[own[order] >= ALIKE * own.max()]
        first_mw = max(flow.draft.output_mw[flow.units[order[0]]], giving_mw[order[0]])
        step_mw = flow.rules.shedding_step * max(export_mw, first_mw)
        rejected_mw[order] = np.diff(np.minimum(giving_mw[order].cumsum(), step_mw), prepend=0)
        return np.asarray(rejected_mw * (rejected_mw > min(self._network.negligible_mw, step_mw / 2)))

    def interface(self) -> Ints:
        """The branches of the weakest cut between the buses that move one way and those that move the other."""
        network, inside, closed = self._network, self._inside, self._flow.draft.closed
        branches, angle = network.grid.branches, self._movement.imag
        level = angle if np.ptp(angle[inside]) > self._fall.max() else self._fall
        if self._relief is None or (span := np.ptp(level[inside])) < NOTHING:
            return np.zeros(0, np.intp)
        level = ((level - level[inside].min()) / span).round(4)
        own = closed & inside[branches.from_bus]
        ends = np.sort([level[branches.from_bus], level[branches.to_bus]], axis=0)
        strength = np.abs(branches.y_ft) * own / np.abs(branches.y_ft[own]).min()
        cuts = np.linspace(0.25, 0.75, 21) + 5e-5
        cut = min(cuts, key=lambda at: np.float32(strength @ ((ends[0] < at) & (at < ends[1]))))
        # Whatever hangs on one side alone goes with it, so that there are just two islands.
        order = np.lexsort((network.topology.precedence, level))
        lowest, highest = order[inside[order]][[0, -1]]
        side = network.topology.reached(closed, ~network.topology.reached(closed, level > cut, highest), lowest)
        return network.topology.boundary(own, side)

    def _by_shedding(self, drawn_mva: Complexes) -> Floats:
        if self._relief is None:
            return np.ones(len(drawn_mva))
        ratio = np.divide(drawn_mva.imag, drawn_mva.real, out=np.zeros(len(drawn_mva)), where=drawn_mva.real > 0)
        return np.asarray(self._relief.real + ratio * self._relief.imag)
