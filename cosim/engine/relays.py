"""When an overloaded branch trips. Protection runs these on the true loadings, the MTU on those that it sees."""

import math
from numbers import Real
from typing import Protocol

import numpy as np

from cosim.files.values import LONGEST_S
from cosim.grid.model import Branches, Floats
from cosim.kernel.blame import PlugInError, defined_at
from cosim.kernel.extension import Extension, Subject, number, yes_or_no
from cosim.scenario.keys.protection import ProtectionKeys


class Relays(Protocol):
    due_s: dict[int, float]  # for each branch that will trip if nothing changes, when it does

    def update(self, now_s: float, overloads: dict[int, float], loading_percent: Floats) -> None:
        """Takes the loadings that hold from now on."""


class DefiniteTime:
    def __init__(self, keys: ProtectionKeys) -> None:
        self._keys = keys
        self._since_s: dict[int, float] = {}
        self.due_s: dict[int, float] = {}

    def update(self, now_s: float, overloads: dict[int, float], loading_percent: Floats) -> None:
        self._since_s = {branch: self._since_s.get(branch, now_s) for branch in overloads}
        self.due_s = {
            branch: now_s if overloads[branch] > self._keys.instant_percent else since_s + self._keys.overload_delay
            for branch, since_s in self._since_s.items()
        }


class OverloadIntegral:
    def __init__(self, keys: ProtectionKeys) -> None:
        self._limit = 50 * keys.time_at_150_percent  # in percent-seconds
        self._sums: dict[int, tuple[float, float]] = {}  # the amount at the last update, and its rate since
        self._updated_s = 0.0
        self.due_s: dict[int, float] = {}

    def update(self, now_s: float, overloads: dict[int, float], loading_percent: Floats) -> None:
        amounts = {branch: sum_ + rate * (now_s - self._updated_s) for branch, (sum_, rate) in self._sums.items()}
        amounts = dict.fromkeys(overloads, 0.0) | {branch: amount for branch, amount in amounts.items() if amount > 0}
        self._sums = {b: (amount, overloads.get(b, float(loading_percent[b])) - 100) for b, amount in amounts.items()}
        self._updated_s = now_s
        self.due_s = {b: now_s + max(self._limit - amounts[b], 0) / (overloads[b] - 100) for b in overloads}


class Relay(Extension):
    """A relay of one's own. At a steady loading it trips after `time_to_trip_s`; as the loading changes, the shares of
    those times add up, as the disc of an induction relay turns. One instance serves all the branches that it guards."""

    pickup_percent: float = 100  # it is asked only above this loading; read once, after __init__

    def guards(self, branch: str) -> bool:
        """The other branches keep the scenario's `protection.model`."""
        return True

    def time_to_trip_s(self, branch: str, loading_percent: float) -> float:
        """From rest. Infinite where it would never trip."""
        raise NotImplementedError(f"{type(self).__name__} must define time_to_trip_s(self, branch, loading_percent)")

    def time_to_reset_s(self, branch: str, loading_percent: float) -> float:
        """From the point of tripping back to rest, at a loading at which it does not trip."""
        return 0.0


class OwnRelays:
    def __init__(self, relay: Relay, subject: Subject, branches: Branches, others: Relays) -> None:
        self._relay, self._subject, self._names, self._others = relay, subject, branches.name, others
        self._guarded = np.array([yes_or_no(relay, "guards", relay.guards(name)) for name in branches.name], bool)
        # One that draws its branches may be left with none in some runs.
        if not self._guarded.any() and "stream" not in vars(relay):
            raise PlugInError(
                f"{type(relay).__name__} guards no branch. They have names such as {branches.name[0]}, which "
                f"`cosim grid` lists. See {defined_at(type(relay), 'guards')}."
            )
        self._pickup_percent = number(relay, "pickup_percent", relay.pickup_percent, "pickup_percent")
        self._turned: dict[int, tuple[float, float]] = {}  # the share of the way at the last update, and its rate since
        self._updated_s = 0.0
        self.due_s: dict[int, float] = {}

    def update(self, now_s: float, overloads: dict[int, float], loading_percent: Floats) -> None:
        self._others.update(now_s, {b: own for b, own in overloads.items() if not self._guarded[b]}, loading_percent)
        shares = {b: share + rate * (now_s - self._updated_s) for b, (share, rate) in self._turned.items()}
        picked_up = set(np.flatnonzero(self._guarded & (loading_percent > self._pickup_percent + 1e-6)).tolist())
        self._turned, self._updated_s, self.due_s = {}, now_s, dict(self._others.due_s)
        for branch in sorted(picked_up | {branch for branch, share in shares.items() if share > 0}):
            name, percent = self._names[branch], round(float(loading_percent[branch]), 6)
            self._subject.element, share = name, min(max(shares.get(branch, 0.0), 0.0), 1.0)
            if math.isfinite(time_s := self._time_to_trip_s(name, percent) if branch in picked_up else math.inf):
                self._turned[branch] = (share, 1 / time_s) if time_s else (1.0, 0.0)
                self.due_s[branch] = now_s + (1 - share) * time_s
            elif share and (time_s := self._seconds("time_to_reset_s", self._relay.time_to_reset_s(name, percent))):
                self._turned[branch] = share, -1 / time_s

    def _time_to_trip_s(self, name: str, percent: float) -> float:
        return self._seconds("time_to_trip_s", self._relay.time_to_trip_s(name, percent))

    def _seconds(self, method: str, answer: object) -> float:
        if isinstance(answer, Real) and float(answer) > LONGEST_S:
            return math.inf
        return number(self._relay, method, answer, "number of seconds")


def new_relays(keys: ProtectionKeys) -> Relays:
    return DefiniteTime(keys) if keys.model == "definite_time" else OverloadIntegral(keys)


def urgency(relays: Relays, overloads: dict[int, float], rank: list[int], branch: int) -> tuple[float, float, int]:
    """A sort key: the earliest to trip comes first, and among equals the most loaded."""
    return round(relays.due_s.get(branch, math.inf), 6), -overloads.get(branch, 0.0), rank[branch]
