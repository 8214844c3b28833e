"""Flexible demand: the units that can only consume. They give way before firm load is shed or a unit trips."""

import numpy as np

from cosim.grid.model import Bools, Floats, Units


class Flexible:
    def __init__(self, units: Units) -> None:
        self.units: Bools = (units.max_mw <= 0) & (units.min_mw < units.max_mw)
        self.exist = bool(self.units.any())
        # MATPOWER gives a dispatchable load one reactive limit, for its power factor. With two, it is a machine.
        is_load = self.units & ((units.min_mvar == 0) | (units.max_mvar == 0))
        self.regulating: Bools = units.holds_voltage & ~is_load
        self.steady_factor: Bools = self.units & ~self.regulating
        with np.errstate(all="ignore"):
            by_limits = (units.min_mvar + units.max_mvar) / units.min_mw
            ratio = np.where(units.p_mw != 0, units.q_mvar / units.p_mw, by_limits)
        self.mvar_per_mw: Floats = np.where(self.steady_factor & np.isfinite(ratio), ratio, 0.0)
        self.cancels: Bools = self.units & units.internal & (units.p_mw == 0)  # it curtails a fixed injection
