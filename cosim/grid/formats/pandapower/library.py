"""Our calls into pandapower's per-unit conversion, which is not public, and the silence around them."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from pandapower import create_empty_network
from pandapower.auxiliary import _add_ppc_options, _select_is_elements_numba
from pandapower.build_branch import _build_branch_ppc
from pandapower.build_bus import _build_bus_ppc
from pandapower.pd2ppc import _init_ppc
from pandapower.pypower.idx_brch import BR_R, BR_R_ASYM, BR_X, BR_X_ASYM, RATE_A, SHIFT, TAP
from pandapower.pypower.makeYbus import branch_vectors

from cosim.files.errors import InputError


@contextmanager
def quiet() -> Iterator[None]:
    """Keeps pandapower's logging and warnings off the terminal. What matters in them is in our notes and errors."""
    logger, handler = logging.getLogger("pandapower"), logging.NullHandler()
    propagate, logger.propagate = logger.propagate, False
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    finally:
        logger.propagate = propagate
        logger.removeHandler(handler)


def two_ports(tables: Mapping[str, pd.DataFrame], base_mva: float, f_hz: float) -> dict[str, pd.DataFrame]:
    """The per-unit model of each branch in these tables, under runpp's defaults, as if all were in service.

    Bus columns hold positions. The rows of `trafo3w` are all hv windings, then all mv, then all lv. A branch that has
    no valid model is not `usable`, and its admittances are zero.
    """
    net = create_empty_network(sn_mva=base_mva, f_hz=f_hz, add_stdtypes=False)
    for name, table in tables.items():
        if len(table):
            net[name] = table.reset_index(drop=True).assign(in_service=True, closed=True)
    try:
        rows = _branch_matrix(net)
    except (ArithmeticError, LookupError, TypeError, ValueError, UserWarning) as error:
        remedy = "Correct the lines' and transformers' data until pandapower.runpp accepts the net."
        raise InputError(f"pandapower cannot turn this net into per unit ({error}). {remedy}") from None

    rows[:, RATE_A] = 0  # only a limit for optimal power flow, and often NaN
    z = rows[:, BR_R] + 1j * rows[:, BR_X]
    z_back = z + rows[:, BR_R_ASYM] + 1j * rows[:, BR_X_ASYM]
    # The bounds are far outside real data; they keep the divisions below from overflowing.
    sizes = np.abs([z, z_back, rows[:, TAP]])
    usable = (sizes > 1e-30).all(axis=0) & (np.abs(rows) < 1e30).all(axis=1)
    rows = rows[usable]
    rows[np.abs(rows) < 1e-60] = 0
    y_tt, y_ff, y_ft, y_tf = branch_vectors(rows, len(rows))
    b_dc = np.where(rows[:, BR_X] == 0, np.inf, 1 / (rows[:, BR_X] * rows[:, TAP]))
    ports = pd.DataFrame(
        {"y_ff": y_ff, "y_ft": y_ft, "y_tf": y_tf, "y_tt": y_tt, "b_dc": b_dc, "shift_rad": np.radians(rows[:, SHIFT])},
        index=np.flatnonzero(usable),
    )
    ports = ports.reindex(range(len(usable)), fill_value=0).assign(usable=usable)
    return {name: ports.iloc[start:end] for name, (start, end) in net._pd2ppc_lookups["branch"].items()}


def _branch_matrix(net: Any) -> Any:
    # These are the first steps of `_pd2ppc`. The later ones drop whatever is out of service or cut off from the
    # slack, and refuse a net that has no slack.
    net._options = {}
    _add_ppc_options(
        net,
        mode="pf",
        trafo_model="t",
        trafo3w_losses="hv",
        switch_rx_ratio=2,
        calculate_voltage_angles=True,
        check_connectivity=False,
        init_vm_pu="flat",
        init_va_degree="flat",
        enforce_p_lims=False,
        enforce_q_lims=False,
        recycle=None,
    )
    net._is_elements = _select_is_elements_numba(net)
    ppc = _init_ppc(net)
    _build_bus_ppc(net, ppc)
    _build_branch_ppc(net, ppc)
    return ppc["branch"]
