"""Cosim's agents, and what a researcher's own models are built on."""

from cosim.files.values import Seconds as Duration
from cosim.kernel.extension import Parameters
from cosim_agents.operator.advisor import Advisor
from cosim_agents.operator.cognition import Cognition, Consequence, Layer, Plan, Risk
from cosim_agents.operator.situation import Situation
from cosim_agents.scada.breakers import Breakers
from cosim_agents.scada.links import Links
from cosim_agents.scada.mtu import Mtu
from cosim_agents.scada.rtus import Rtus
from cosim_agents.scada.sensors import Sensors

__all__ = [
    "Advisor",
    "Breakers",
    "Cognition",
    "Consequence",
    "Duration",
    "Layer",
    "Links",
    "Mtu",
    "Parameters",
    "Plan",
    "Risk",
    "Rtus",
    "Sensors",
    "Situation",
]
