"""From the keys of fast protection to each relay's setting."""

import numpy as np

from cosim.files.tree import Document, placed
from cosim.grid.names import Names
from cosim.grid.relay_settings import FastSettings, above, below, mho_circles
from cosim.scenario.case import Case
from cosim.scenario.keys.protection import ProtectionKeys


def read_fast_relays(keys: ProtectionKeys, case: Case, names: Names, document: Document) -> FastSettings | None:
    """None where there are none, as in DC flow, which has neither voltages nor MVAr."""
    loadability = np.full(len(case.grid.branches), keys.distance.loadability_percent)
    for name, percent in keys.distance.branches.items():
        with placed(document, "protection", "distance", "branches", name):
            loadability[names.circuits(name)] = percent
    if case.keys.flow == "dc" or not (keys.distance.enabled or keys.over_voltage.enabled or keys.unit_voltage.enabled):
        return None
    return FastSettings(
        mho_circles(case.grid, case.base, keys.distance.reach, loadability),
        above(case.base, keys.over_voltage.max_pu),
        below(case.base, keys.unit_voltage.min_pu),
        above(case.base, keys.unit_voltage.max_pu),
    )
