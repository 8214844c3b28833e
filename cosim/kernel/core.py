"""What every part of a run may be handed."""

from typing import NamedTuple, Self

from cosim.kernel.clock import Clock
from cosim.kernel.dice import Dice
from cosim.kernel.log import Log


class Core(NamedTuple):
    clock: Clock
    log: Log
    dice: Dice

    @classmethod
    def rolling(cls, dice: Dice) -> Self:
        return cls(clock := Clock(), Log(clock), dice)
