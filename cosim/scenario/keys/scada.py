"""The `scada` section."""

from typing import Annotated

from pydantic import Field

from cosim.files.schema import Section, written
from cosim.files.values import Duration, Name, Names, Share
from cosim.scenario.keys.delay import Delay, Lag


class ScadaKeys(Section):
    """The chain from sensors to the control room and back."""

    scan_period: Duration = written("4s")
    """How often the MTU polls the RTUs. An assumption."""
    latency: Lag = written("0.5s")
    """The time that a message takes over a link, either way. An assumption."""
    message_loss: Annotated[Share, Field(le=0.99)] = 0
    """The chance that one message is lost. It is sent again a scan period later."""
    battery: Delay | None = None
    """How long an RTU lasts once its substation is dead. Without a value, for ever."""
    substations: dict[Name, Names] = written({})
    """Buses that share an RTU, under the substation's name. Every other bus is a substation of its own."""
