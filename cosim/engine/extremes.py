"""Logs the lowest and the highest voltage of a run, as each instant leaves them."""

import numpy as np

from cosim.engine.layout import Layout
from cosim.engine.phases import Phase
from cosim.engine.plant import Plant
from cosim.kernel.core import Core

UNSEEN_PU = 1e-6


class VoltageExtremes:
    def __init__(self, core: Core, layout: Layout, plant: Plant, base_pu: tuple[float, float]) -> None:
        self._clock, self._log, self._layout, self._plant = core.clock, core.log, layout, plant
        (self._lowest, self._highest), self._is_due = base_pu, False

    def review(self) -> None:
        if not self._is_due and any(self._news()):
            self._is_due = True
            self._clock.after(0, Phase.SCAN, self._log_news)

    def _news(self) -> tuple[float | None, float | None]:
        low, high = self._plant.state.voltage_range(self._layout.is_listed)
        return low if low < self._lowest - UNSEEN_PU else None, high if high > self._highest + UNSEEN_PU else None

    def _log_news(self) -> None:
        self._is_due, (low, high), layout = False, self._news(), self._layout
        self._lowest, self._highest = low or self._lowest, high or self._highest
        for vm_pu, detail in ((low, "lowest"), (high, "highest")):
            if vm_pu:
                there = layout.is_listed & (np.abs(self._plant.state.vm_pu - vm_pu) < UNSEEN_PU)
                bus = int((there * (layout.topology.precedence + 1)).argmax())
                self._log.add("voltage", layout.grid.buses.name[bus], self._plant.cause, vm_pu, detail)
