"""Where a power flow that has no solution gives way, and what would help there."""

from typing import NamedTuple

import numpy as np

from cosim.grid.flow.bus_roles import BusRoles
from cosim.grid.flow.linear import LinearSystem
from cosim.grid.flow.network import Network
from cosim.grid.model import Bools, Complexes

HALVINGS = 6
SHORTEST_STEP = 2**-20
ITERATIONS = 7  # each try starts from a near solution, and those beyond the nose use up all they get


class Collapse(NamedTuple):
    """By bus, and each only up to a positive factor. Where both are None, nothing is known of it."""

    movement: Complexes | None = None  # of each voltage on the way there: relative magnitude + j angle
    relief: Complexes | None = None  # by one more MW injected there + j by one more MVAr


def traced(network: Network, closed: Bools, buses: BusRoles, injection_mva: Complexes, start: Complexes) -> Collapse:
    """Any voltages solve the power flow for the injections that they imply. Moving those injections towards the wanted
    ones leads up to the nose of the curve, where the weak buses move far more than all others."""
    path = [buses.start(network, start)]  # solutions, in their order along the curve
    implied, roles = network.injections_mva(closed, path[0]), buses.indices

    def solve(part: float) -> Complexes | None:
        return network.fast.ac(closed, implied + part * (injection_mva - implied), path[-1], *roles, ITERATIONS)

    reached, step = 0.0, 1.0
    for _ in range(HALVINGS):
        step /= 2
        if (further := solve(reached + step)) is not None:
            reached += step
            path.append(further)
    # The nose is a poor start, so the step back from it may fail. The solution before it then has to do.
    if further is None and (back := solve(reached - step)) is not None:
        path.insert(-1, back)
    while len(path) == 1:
        if (step := step / 2) < SHORTEST_STEP:
            return Collapse()
        if (further := solve(step)) is not None:
            path.append(further)
    movement = np.log(path[-1] / path[-2])
    if np.abs(movement).max() < 1e-12:
        return Collapse()
    movement /= np.abs(movement).max()
    try:
        relief = -_strain(network, closed, buses, path[-1], movement)
    except np.linalg.LinAlgError:
        return Collapse()
    # A start that already lies past the nose, as it can once units reach their limits, traces the curve backwards.
    # The Jacobian has changed its sign there too, so the relief stands as it is.
    is_backwards = movement.real.max() > max(-movement.real.min(), 1e-6)
    return Collapse(-movement, relief) if is_backwards else Collapse(movement, relief)


def _strain(network: Network, closed: Bools, buses: BusRoles, voltage: Complexes, movement: Complexes) -> Complexes:
    """How injections add to the movement across the branches that give way: one solve with the transposed Jacobian."""
    branches, n = network.grid.branches, len(voltage)
    across = (movement[branches.from_bus] - movement[branches.to_bus]) * closed
    across *= np.abs(across) ** 2
    pull = np.zeros(n, complex)
    np.add.at(pull, branches.from_bus, across)
    np.subtract.at(pull, branches.to_bus, across)

    admittance, each = network.matrices.admittance(closed), np.arange(n)
    rows, columns = admittance.indices, np.repeat(each, np.diff(admittance.indptr))
    parts = voltage[rows] * (admittance.data * voltage[columns]).conj()
    whole = network.injections_mva(closed, voltage) / network.grid.base_mva
    rows, columns = np.tile(np.r_[rows, each], 2), np.r_[columns, each, n + columns, n + each]
    values = np.r_[-1j * parts, 1j * whole, parts, whole]  # by angle, and then by relative magnitude
    (_, pv, pq), free = buses.indices, np.zeros(2 * n, bool)
    free[pv] = free[pq] = free[n + pq] = True
    jacobian = LinearSystem(np.r_[rows, n + rows], np.tile(columns, 2), np.r_[values.real, values.imag], free)
    strain = jacobian.solve(np.r_[pull.imag, pull.real], transposed=True)
    if not 0 < (largest := np.abs(strain).max()) < np.inf:
        raise np.linalg.LinAlgError
    return (strain[:n] + 1j * strain[n:]) / largest
