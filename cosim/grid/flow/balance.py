"""Matching an island's generation to its load: governors, then flexible demand, then unit trips or shedding."""

from typing import NamedTuple

import numpy as np

from cosim.grid.model import Bools, Floats, Ints


class Fleet(NamedTuple):
    """The running units of one island."""

    output_mw: Floats
    floor_mw: Floats
    ceiling_mw: Floats
    capacity_mw: Floats
    dearest_first: Ints
    forming: Bools  # without one of these, the others cannot run
    idle_mw: Floats  # the output at which a unit that consumes has given up all that it can
    negligible_mw: float
    rides: bool = False  # no unit is switched off: all go below their minima alike, until a relay trips some


class Balance(NamedTuple):
    output_mw: Floats
    running: Bools | None  # None where all units stay on
    load_kept: float  # the share of the load that under-frequency shedding leaves connected
    gave_way: bool = False  # the governors were not enough, so flexible demand has moved


def share(amount: float, room: Floats, weight: Floats) -> Floats:
    """Splits an amount in proportion to `weight`, giving nobody more than their room. What does not fit is left."""
    parts, weight = np.zeros(len(room)), weight * (room > 0)
    room = np.maximum(room, 0.0)
    while (total := np.add.reduce(weight)) > 0:
        offered = weight * (amount / total)
        if not len(full := (offered > room).nonzero()[0]):
            return parts + offered
        # Those who are full now would be at any higher level too. The others share what they leave.
        parts[full], weight[full] = room[full], 0
        amount -= np.add.reduce(room[full])
    return parts


def follow(amount: float, output: Floats, floor: Floats, ceiling: Floats, capacity: Floats) -> Floats:
    """Outputs after units have moved up or down by `amount` in all, as far as their limits allow."""
    if amount > 0:
        return output + share(amount, ceiling - output, capacity)
    return output - share(-amount, output - floor, capacity)


def give_way(amount: float, output: Floats, floor: Floats, ceiling: Floats) -> Floats:
    """As `follow`, but each unit gives up the same share of the room that it has left."""
    room = ceiling - output if amount > 0 else output - floor
    return follow(amount, output, floor, ceiling, np.clip(room, 0, abs(amount) * 1e9))


def stay_on(floor_mw: Floats, dearest_first: Ints, needed_mw: float, negligible_mw: float) -> Bools:
    """Switches off the dearest units until the minima of the rest fit under `needed_mw`."""
    running = np.ones(len(floor_mw), bool)
    # Units that are too large on their own go first, or they would push out smaller ones that could stay.
    for unit in np.lexsort((dearest_first, floor_mw <= needed_mw)):
        if floor_mw[running].sum() <= needed_mw + negligible_mw:
            break
        running[unit] = floor_mw[unit] <= 0
    return running


def balance(fleet: Fleet, load_mw: float, other_mw: float) -> Balance | None:
    """Meets `load_mw`, which can be shed, plus `other_mw`, which cannot. None where the island cannot survive."""
    needed = load_mw + other_mw
    output, capacity, negligible = fleet.output_mw, fleet.capacity_mw, fleet.negligible_mw
    if abs(missing := needed - output.sum()) <= negligible:
        return Balance(output, None, 1.0)

    running = None
    if (surplus := fleet.floor_mw.sum() - needed) > negligible:
        if fleet.rides:
            minima = np.maximum(fleet.floor_mw, 0)
            below = fleet.floor_mw - minima * (surplus / max(minima.sum(), surplus))
            return Balance(below, None, 1.0, gave_way=True) if surplus <= minima.sum() + negligible else None
        running = stay_on(fleet.floor_mw, fleet.dearest_first, needed, negligible)
        output, capacity = output * running, capacity * running
        if not (fleet.forming & running).any():
            return None
        missing = needed - output.sum()

    output = follow(missing, output, fleet.floor_mw, fleet.ceiling_mw, capacity)
    if abs(missing := needed - output.sum()) <= negligible:
        return Balance(output, running, 1.0)

    on = 1.0 if running is None else running
    floor = np.where(fleet.capacity_mw > 0, output, fleet.floor_mw * on)
    before, output = output, give_way(missing, output, floor, fleet.idle_mw * on)
    gave_way = not np.array_equal(before, output)
    if abs(missing := needed - output.sum()) <= negligible:
        return Balance(output, running, 1.0, gave_way)
    if not 0 < missing <= load_mw + negligible:
        return None
    return Balance(output, running, 1 - missing / max(load_mw, missing), gave_way)
