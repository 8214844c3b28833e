"""The roles of SCADA's agents, and what passes between them. The agents are found by name, and known only by these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import simpy

from cosim.grid.flow.state import Change
from cosim.grid.model import Floats
from cosim.grid.planning.picture import Picture


@dataclass(eq=False)
class Alarm:
    """One overload on the alarm list. If it clears and comes again, that is a new alarm."""

    branch: int
    name: str
    event: int  # its id in the log
    is_open: bool = True


class Command(NamedTuple):
    change: Change
    seen_mw: Floats  # the units' outputs in the picture that it was planned on
    event: int  # its id in the log
    is_remedy: bool
    receipt: simpy.Event  # succeeds once the MTU's picture shows what became of it


class SensorsRole(Protocol):
    def read(self) -> Picture: ...

    def explain(self, branch: int) -> int | None: ...


class BreakersRole(Protocol):
    def clear(self, branches: dict[int, int], units: tuple[int, ...] = (), cause: int = 0) -> None: ...

    def close(self, change: Change, cause: int | None) -> None: ...


class RtusRole(Protocol):
    def notice(self) -> None: ...

    def execute(self, command: Command) -> None: ...


class LinksRole(Protocol):
    def send_up(self, picture: Picture, silent: frozenset[int], receipts: list[simpy.Event]) -> None: ...

    def send_down(self, command: Command) -> None: ...


class Workstation(Protocol):
    """The MTU as the control room has it."""

    picture: Picture
    silent: frozenset[int]  # the substations whose data is stale
    alarms: dict[int, Alarm]  # by branch
    layout: int  # counts the changes of what is connected and within reach
    watchers: list[Callable[[], None]]

    @property
    def stale_share(self) -> float: ...

    @property
    def lost_mw(self) -> float: ...

    def recent_alarms(self) -> int: ...

    def time_left_s(self, alarm: Alarm) -> float: ...

    @property
    def trip_percent(self) -> Floats: ...

    def urgency(self, branch: int) -> tuple[float, float, int]: ...

    def send(self, change: Change, event: int, is_remedy: bool = True) -> simpy.Event: ...

    def sound_again(self, alarm: Alarm, cause: int) -> int | None: ...


class MtuRole(Workstation, Protocol):
    def receive(
        self, picture: Picture, silent: frozenset[int], lost: frozenset[int], receipts: list[simpy.Event]
    ) -> None: ...

    def notify(self) -> None: ...


class Scada:
    """The agent in each role. They call each other in a ring, so this is handed out first and filled afterwards."""

    sensors: SensorsRole
    breakers: BreakersRole
    rtus: RtusRole
    links: LinksRole
    mtu: MtuRole
