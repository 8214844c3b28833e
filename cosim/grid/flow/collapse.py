"""Where a power flow that has no solution gives way."""

import numpy as np

from cosim.grid.flow.bus_roles import BusRoles
from cosim.grid.flow.network import Network
from cosim.grid.model import Bools, Complexes

HALVINGS = 6
ITERATIONS = 7  # each try starts from a near solution, and those beyond the nose use up all they get


def weak_mode(
    network: Network, closed: Bools, buses: BusRoles, injection_mva: Complexes, start: Complexes
) -> Complexes | None:
    """How each voltage moves just before the solution is lost: relative magnitude + j angle. None if unknown.

    Any voltages solve the power flow for the injections that they imply. Moving those injections towards the wanted
    ones leads up to the nose of the curve, where the weak buses move far more than all others.
    """
    voltage = buses.start(network, start)
    implied, roles = network.injections_mva(closed, voltage), buses.indices

    def solve(part: float) -> Complexes | None:
        return network.fast.ac(closed, implied + part * (injection_mva - implied), voltage, *roles, ITERATIONS)

    reached, step, before = 0.0, 1.0, None
    for _ in range(HALVINGS):
        step, before = step / 2, None
        if (further := solve(reached + step)) is not None:
            reached, before, voltage = reached + step, voltage, further
    if before is None and (before := solve(reached - step)) is None:
        return None
    movement = np.log(voltage / before)
    # A start that already lies past the nose, as it can once units reach their limits, traces the curve backwards.
    return -movement if movement.real.max() > max(-movement.real.min(), 1e-9) else movement
