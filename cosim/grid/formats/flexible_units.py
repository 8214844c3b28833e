"""Flexible demand and fixed injections as units, so that the balance, schedules and remedies can move them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.grid.model import Complexes, Units


def with_flexible(units: Units, bus_names: Sequence[str], demand_mva: Complexes, injected_mva: Complexes) -> Units:
    """Both are by bus. An injection stays among the fixed powers, and gets an idle unit that can consume it."""
    consumers, injectors = (np.flatnonzero(mva.real > 0).tolist() for mva in (demand_mva, injected_mva))
    if not (count := len(consumers) + len(injectors)):
        return units
    full = -np.concatenate((demand_mva[consumers], injected_mva[injectors]))
    given, no = np.where(np.arange(count) < len(consumers), full, 0), np.zeros(count, bool)
    added = Units(
        name=(*(f"flexible({bus_names[b]})" for b in consumers), *(f"injection({bus_names[b]})" for b in injectors)),
        label=("",) * count,
        bus=np.array(consumers + injectors, np.intp),
        in_service=~no,
        p_mw=given.real,
        q_mvar=given.imag,
        min_mw=full.real,
        max_mw=np.zeros(count),
        min_mvar=np.minimum(full.imag, 0),
        max_mvar=np.maximum(full.imag, 0),
        holds_voltage=no,
        vm_pu=np.ones(count),
        cost=(None,) * count,
        forms_grid=no,
        internal=~no,
        external=no,
    )
    return Units(**{key: _joined(column, getattr(added, key)) for key, column in vars(units).items()})


def _joined(first: Any, second: Any) -> Any:
    return first + second if isinstance(first, tuple) else np.concatenate((first, second))
