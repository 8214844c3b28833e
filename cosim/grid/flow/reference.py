"""The reference solver: the same equations as the fast path, handed to pandapower's `runpp` and `rundcpp`."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandapower as pp

from cosim.grid.flow.precision import mismatch_mva
from cosim.grid.flow.solvers import MAX_ITERATIONS, finite_susceptance
from cosim.grid.model import Bools, Complexes, Floats, Grid, Ints

_KV = 100.0  # any value serves, since everything is in per unit


class PandapowerSolver:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._tolerance_pu = grid, mismatch_mva(grid) / grid.base_mva
        self._nets: dict[bool, Any] = {}

    def ac(
        self, closed: Bools, injection_mva: Complexes, start: Complexes, references: Ints, pv: Ints, pq: Ints
    ) -> Complexes | None:
        solved = np.r_[references, pv, pq]
        if len(solved) == len(references):
            return start.copy()
        net = self._net(True, closed, injection_mva, references, solved)
        net.gen["in_service"] = np.isin(net.bus.index, pv)
        net.gen["vm_pu"] = net.ext_grid["vm_pu"] = np.abs(start)
        net.ext_grid["va_degree"] = np.angle(start, deg=True)
        converged = _converges(
            lambda: pp.runpp(
                net,
                lightsim2grid=False,
                numba=False,
                init_vm_pu=np.abs(start),
                init_va_degree=np.angle(start, deg=True),
                calculate_voltage_angles=True,
                max_iteration=MAX_ITERATIONS,
                tolerance_mva=self._tolerance_pu,  # despite its name, pandapower takes it as per unit
            )
        )
        if not converged:
            return None
        voltage = start.copy()
        voltage[solved] = (net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))).to_numpy()[solved]
        return voltage if np.isfinite(voltage.sum()) else None

    def dc(self, closed: Bools, injection_mw: Floats, start: Floats, references: Ints, others: Ints) -> Floats | None:
        if len(others) == 0:
            return start.copy()
        # In DC flow a phase shift is the same as a pair of injections.
        branches = self._grid.branches
        shifted = closed * finite_susceptance(self._grid) * branches.shift_rad * self._grid.base_mva
        injection = injection_mw.astype(complex)
        np.add.at(injection, branches.from_bus, shifted)
        np.add.at(injection, branches.to_bus, -shifted)
        net = self._net(False, closed, injection, references, np.r_[references, others])
        net.ext_grid["va_degree"] = np.degrees(start)
        if not _converges(lambda: pp.rundcpp(net, numba=False)):
            return None
        angles = start.copy()
        angles[others] = np.radians(net.res_bus.va_degree.to_numpy()[others])
        return angles if np.isfinite(angles.sum()) else None

    def _net(self, ac: bool, closed: Bools, injection_mva: Complexes, references: Ints, solved: Ints) -> Any:
        if ac not in self._nets:
            self._nets[ac] = _equivalent_net(self._grid, ac)
        net = self._nets[ac]
        live = np.isin(net.bus.index, solved)
        net.bus["in_service"] = live
        net.impedance["in_service"] = closed & live[self._grid.branches.from_bus]
        net.sgen["p_mw"], net.sgen["q_mvar"] = injection_mva.real, injection_mva.imag
        net.ext_grid["in_service"] = np.isin(net.bus.index, references)
        return net


def _converges(solve: Callable[[], None]) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # overflow and singular matrices on the way to divergence
        try:
            solve()
        except pp.LoadflowNotConverged:
            return False
    return True


def _equivalent_net(grid: Grid, ac: bool) -> Any:
    """A two-port for each branch, and at each bus an injection, a voltage source and a slack to pick from."""
    net = pp.create_empty_network(sn_mva=grid.base_mva)
    buses = pp.create_buses(net, len(grid.buses), _KV)
    pp.create_sgens(net, buses, 0.0)
    pp.create_gens(net, buses, 0.0, in_service=False)
    pp.create_ext_grid(net, 0)
    net.ext_grid = net.ext_grid.iloc[[0] * len(buses)].reset_index(drop=True).assign(bus=buses)
    b = grid.branches
    if ac:
        pp.create_shunts(net, buses, q_mvar=grid.buses.shunt_mvar, p_mw=grid.buses.shunt_mw)
    if len(b) == 0:
        return net
    with np.errstate(all="ignore"):  # a branch that is out of service may have no admittance
        z_ft, z_tf = (-1 / b.y_ft, -1 / b.y_tf) if ac else (1j / finite_susceptance(grid),) * 2
    z_ft, z_tf = np.where(np.isfinite(z_ft), z_ft, 1j), np.where(np.isfinite(z_tf), z_tf, 1j)
    y_from, y_to = (b.y_ff + b.y_ft) * ac, (b.y_tt + b.y_tf) * ac
    pp.create_impedance(net, 0, 0, 0.0, 1.0, grid.base_mva)
    net.impedance = net.impedance.iloc[[0] * len(b)].reset_index(drop=True)
    net.impedance["from_bus"], net.impedance["to_bus"] = b.from_bus, b.to_bus
    for real, imaginary, values in (
        ("rft", "xft", z_ft),
        ("rtf", "xtf", z_tf),
        ("gf", "bf", y_from),
        ("gt", "bt", y_to),
    ):
        net.impedance[f"{real}_pu"], net.impedance[f"{imaginary}_pu"] = values.real, values.imag
    return net
