"""When an overloaded branch trips. Protection runs these on the true loadings, the MTU on those that it sees."""

import math
from numbers import Real
from typing import Protocol

import numpy as np

from cosim.files.values import LONGEST_S
from cosim.grid.heat import Heat, OverloadSettings
from cosim.grid.model import Branches, Floats
from cosim.kernel.blame import PlugInError, defined_at
from cosim.kernel.extension import Extension, Subject, number, yes_or_no


class Relays(Protocol):
    trip_percent: Floats  # by branch, the loading that a remedy must get under
    due_s: dict[int, float]  # for each branch that will trip if nothing changes, when it does

    def update(self, now_s: float, overloads: dict[int, float], loading_percent: Floats) -> None:
        """Takes the loadings that hold from now on."""


class DefiniteTime:
    def __init__(self, settings: OverloadSettings) -> None:
        self._delay_s, self._instant_percent = settings.delay_s, settings.instant_percent
        self._since_s: dict[int, float] = {}

    def due_s(self, now_s: float, above: dict[int, float], loading_percent: Floats) -> dict[int, float]:
        self._since_s = {branch: self._since_s.get(branch, now_s) for branch in above}
        return {
            branch: now_s if above[branch] > self._instant_percent[branch] else since_s + float(self._delay_s[branch])
            for branch, since_s in self._since_s.items()
        }


class OverloadIntegral:
    def __init__(self, settings: OverloadSettings) -> None:
        self._level, self._time_s = settings.trip_percent, settings.time_at_150_percent_s
        self._sums: dict[int, tuple[float, float]] = {}  # percent-seconds at the last update, and their rate since
        self._updated_s = 0.0

    def due_s(self, now_s: float, above: dict[int, float], loading_percent: Floats) -> dict[int, float]:
        amounts = {branch: sum_ + rate * (now_s - self._updated_s) for branch, (sum_, rate) in self._sums.items()}
        amounts = dict.fromkeys(above, 0.0) | {branch: amount for branch, amount in amounts.items() if amount > 0}
        self._sums = {
            b: (sum_, float(above.get(b, loading_percent[b]) - self._level[b])) for b, sum_ in amounts.items()
        }
        self._updated_s = now_s
        left = {b: max(float(self._level[b] / 2 * self._time_s[b]) - amounts[b], 0) for b in above}
        return {b: now_s + left[b] / self._sums[b][1] for b in above}


class Thermal:
    def __init__(self, settings: OverloadSettings) -> None:
        self._level, self._heat = settings.trip_percent, Heat(settings.base_percent, settings.time_constant_s)

    def due_s(self, now_s: float, above: dict[int, float], loading_percent: Floats) -> dict[int, float]:
        self._heat.update(now_s, loading_percent)
        return {branch: self._heat.reaches_s(branch, self._level[branch]) for branch in above}


_MODELS: dict[str, type[DefiniteTime | OverloadIntegral | Thermal]] = {
    "definite_time": DefiniteTime,
    "overload_integral": OverloadIntegral,
    "thermal": Thermal,
}


class BuiltInRelays:
    """Each model is told of all loadings, and of which of its own branches are above their trip level."""

    def __init__(self, settings: OverloadSettings) -> None:
        self._models = [(_MODELS[name](settings), has_it) for name, has_it in settings.models.items()]
        self.trip_percent = settings.trip_percent
        self.due_s: dict[int, float] = {}

    def update(self, now_s: float, overloads: dict[int, float], loading_percent: Floats) -> None:
        self.due_s = {}
        for model, has_it in self._models:
            above = {b: percent for b, percent in overloads.items() if has_it[b] and percent > self.trip_percent[b]}
            self.due_s |= model.due_s(now_s, above, loading_percent)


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
        self.trip_percent = np.where(self._guarded, 100.0, others.trip_percent)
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


def urgency(relays: Relays, overloads: dict[int, float], rank: list[int], branch: int) -> tuple[float, float, int]:
    """A sort key: the earliest to trip comes first, and among equals the most loaded."""
    return round(relays.due_s.get(branch, math.inf), 6), -overloads.get(branch, 0.0), rank[branch]
