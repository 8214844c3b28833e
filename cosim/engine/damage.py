"""Which branches, units and substations cannot be used at this moment."""

from collections import Counter
from typing import NamedTuple

from cosim.grid.model import Bools
from cosim.scenario.script import Sort


class Failure(NamedTuple):
    sort: Sort
    element: int
    duration_s: float | None = None
    cause: int | None = None
    agent: str = ""


class Damage:
    def __init__(self, units_in_service: Bools) -> None:
        self._in_service = units_in_service
        self.standing: dict[int, Failure] = {}  # by the id of each in the log
        self.withdrawn = set[int]()  # units that are broken, tripped or without supply
        self._broken = Counter[tuple[str, int]]()  # two outages can overlap on one element

    def add(self, event: int, failure: Failure) -> None:
        self.standing[event] = failure
        self._broken[failure.sort, failure.element] += 1

    def remove(self, event: int) -> Failure:
        failure = self.standing.pop(event)
        self._broken[failure.sort, failure.element] -= 1
        return failure

    def is_broken(self, sort: str, element: int) -> bool:
        return self._broken[sort, element] > 0

    @property
    def latest(self) -> int | None:
        """The id of the last outage that is not repaired yet."""
        return next(reversed(self.standing), None)

    def available_units(self) -> Bools:
        available = self._in_service.copy()
        available[list(self.withdrawn)] = False
        return available
