"""The part that each bus of an island plays in the power flow: reference, set voltage, or set injection."""

import numpy as np

from cosim.grid.cache import CACHE
from cosim.grid.flow.network import Network
from cosim.grid.flow.plants import Plants
from cosim.grid.model import Bools, Complexes, Floats, Ints, Sides

MAX_RELEASES = 2  # of one bus from a reactive limit; more would be hunting between two roles
TOLERANCE_MVAR = 1e-4
HUNTING_PU = 0.005  # so far on the wrong side of its set point, a bus that hunts may be left at its limit


class BusRoles:
    """For one choice of the buses that are at a reactive limit. Shared between states, and never changed."""

    def __init__(self, network: Network, plants: Plants, side: Sides) -> None:
        self.side = side
        self.held = held = plants.regulated & (side == 0)
        self.is_tied = len(plants.tied) > 0
        references = plants.tied if self.is_tied else plants.references[held[plants.references]][:1]
        pv = held.copy()
        pv[references] = False
        self.indices = references, pv.nonzero()[0], (plants.inside & ~held).nonzero()[0]
        limit_mvar = np.where(side > 0, plants.max_mvar, np.where(side < 0, plants.min_mvar, 0.0))
        self.set_mva = 1j * (plants.set_mvar + limit_mvar)
        tolerance = max(TOLERANCE_MVAR * network.fineness, 10 * network.mismatch_mva)
        self.highest_mvar = np.where(held, plants.max_mvar + tolerance, np.inf)
        self.lowest_mvar = np.where(held, plants.min_mvar - tolerance, -np.inf)

        # The units, by their place in `plants.units`, that take up what the references' injections were out by.
        if self.is_tied:
            slack = plants.on & network.unlimited[plants.units]
        else:
            slack = plants.on & (plants.bus == references[0]) & ~plants.steady_factor
            if np.count_nonzero(slack & plants.forming):
                slack &= plants.forming
        self.slack_units = slack.nonzero()[0]
        self.sharing_weight = plants.capacity_mw * (plants.on & held[plants.bus])  # where all plants take it up

    @classmethod
    def of(cls, network: Network, plants: Plants, side: Sides) -> "BusRoles":
        key = plants.serial, "roles", side.tobytes()
        return CACHE.get(key, 2000 + 43 * len(side) + 8 * len(plants.bus), lambda: cls(network, plants, side))

    def start(self, network: Network, voltage: Complexes) -> Complexes:
        """Some voltages, with all that is set put in place."""
        if self.is_tied:
            voltage = network.at_set_angles(voltage, self.indices[0])
        return network.at_set_voltage(voltage, self.held)


class ReactiveLimits:
    """The search, from solution to solution, for the buses that are at a reactive limit."""

    def __init__(self, network: Network, plants: Plants, guess: Sides | None) -> None:
        self.network, self.plants = network, plants
        side = np.zeros(len(plants.inside), np.int8) if guess is None else guess * plants.limited
        # The first reference decides who covers the change in the losses, and that must not hang on a guess.
        side[plants.references[0]] = 0
        self.roles = BusRoles.of(network, plants, side)
        self._releases: Ints = -np.abs(side, dtype=np.intp)  # to undo a wrong guess is not to hunt
        self.has_hunted = self.is_overrun = False  # the second once a plant has had to absorb beyond its limit
        self._absorbing: list[int] = []  # buses that hold their voltage whatever the lines charge

    def apply(self, output_mvar: Floats, voltage: Complexes) -> bool | None:
        """Moves buses to and from their limits. True if none had to move; None if the island has run out of MVAr."""
        roles = self.roles
        # A regulator leaves its limit once the voltage is on the other side of its set point.
        released = roles.side * (np.abs(voltage) - self.network.set_vm_pu) > 1e-6
        # Upper limits go first: they lower voltages, after which units at their lower limit often are no longer.
        beyond, side = output_mvar > roles.highest_mvar, 1
        if not np.count_nonzero(beyond):
            beyond, side = output_mvar < roles.lowest_mvar, -1
            if self._absorbing:
                beyond[self._absorbing] = False
        if not np.count_nonzero(beyond | released):
            return True
        released &= self._releases < MAX_RELEASES
        if not np.count_nonzero((roles.held & ~beyond) | released):
            # Plants at the opposite limit have been pulling against the last one, and take the voltage over.
            released = (roles.side == -side) & (self._releases < MAX_RELEASES)
        if not np.count_nonzero((roles.held & ~beyond) | released):
            if side > 0:
                return None
            beyond[roles.indices[0]] = False  # the last plant absorbs whatever the lines charge
            self.is_overrun = True
        if self.has_hunted and not np.count_nonzero(beyond | released):
            # Under its set point at its lower limit, a bus would give a low voltage that no regulator allows.
            under_pu = np.where(roles.side < 0, self.network.set_vm_pu - np.abs(voltage), 0.0)
            if under_pu.max() > HUNTING_PU:
                self._absorbing += np.flatnonzero(released := under_pu > under_pu.max() - 1e-6).tolist()
                self.is_overrun = True
        return self._move(beyond, side, released)

    def stuck(self, voltage: Complexes) -> Bools:
        """The buses that need more MVAr than they have at their set voltage, and yet stand above it with all they have.

        Less MVAr gives more voltage there, so they are past the nose: reaching the limit has caused a collapse.
        """
        return (self.roles.side > 0) & (np.abs(voltage) > self.network.set_vm_pu + HUNTING_PU)

    def _move(self, beyond: Bools, side: int, released: Bools) -> bool:
        if not np.count_nonzero(beyond | released):
            return True
        self._releases += released
        self.has_hunted = bool(self._releases.max() >= MAX_RELEASES)
        sides = self.roles.side.copy()
        sides[beyond], sides[released] = side, 0
        self.roles = BusRoles.of(self.network, self.plants, sides)
        return False
