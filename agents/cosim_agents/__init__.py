"""Cosim's agents, and what a researcher's own models are built on."""

from cosim.kit import Component, Delay, Duration, Parameters, Relay
from cosim_agents.operator.advisor import Advisor
from cosim_agents.operator.cognition import Cognition, Conductor, Consequence, Console, Infallible, Layer, Plan, Risk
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
    "Component",
    "Conductor",
    "Consequence",
    "Console",
    "Delay",
    "Duration",
    "Infallible",
    "Layer",
    "Links",
    "Mtu",
    "Parameters",
    "Plan",
    "Relay",
    "Risk",
    "Rtus",
    "Sensors",
    "Situation",
]
