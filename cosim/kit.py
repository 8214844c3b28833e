"""The one door: all of Cosim that agents are built from. The built-in ones import nothing else."""

from cosim.engine.agent import Agent, Fleet, Host
from cosim.engine.faults import Fault
from cosim.engine.layout import Layout
from cosim.engine.phases import Phase
from cosim.engine.relays import Relay, urgency
from cosim.engine.scada import Alarm, Command
from cosim.engine.wiring import (
    AdvisorWiring,
    BreakersWiring,
    LinksWiring,
    MtuWiring,
    OperatorWiring,
    RtusWiring,
    SensorsWiring,
)
from cosim.files.errors import InputError, suggest
from cosim.files.schema import written
from cosim.files.values import Name, Number, Whole, Word
from cosim.files.values import Seconds as Duration
from cosim.grid.flow.state import Change
from cosim.grid.planning.picture import Picture
from cosim.grid.planning.remedy import Remedy
from cosim.hra import alarm_handling, cream, error_models, fuzzy, intent
from cosim.kernel.clock import Process, Timer
from cosim.kernel.component import Component
from cosim.kernel.extension import Extension, Files, Parameters, Preparing, Subject, number, refusal, yes_or_no
from cosim.scenario.builtin import builtin_procedures
from cosim.scenario.keys.cpcs import FIXED_LEVELS, CpcDependence, OneOf
from cosim.scenario.keys.delay import PlugInDelay as Delay
from cosim.scenario.posts import Post
from cosim.tasks import saturation
from cosim.tasks.model import TaskModel
from cosim.tasks.person import Conditions, Person
from cosim.tasks.reading import read_task
from cosim.tasks.walk import Walk

__all__ = [
    "FIXED_LEVELS",
    "AdvisorWiring",
    "Agent",
    "Alarm",
    "BreakersWiring",
    "Change",
    "Command",
    "Component",
    "Conditions",
    "CpcDependence",
    "Delay",
    "Duration",
    "Extension",
    "Fault",
    "Files",
    "Fleet",
    "Host",
    "InputError",
    "Layout",
    "LinksWiring",
    "MtuWiring",
    "Name",
    "Number",
    "OneOf",
    "OperatorWiring",
    "Parameters",
    "Person",
    "Phase",
    "Picture",
    "Post",
    "Preparing",
    "Process",
    "Relay",
    "Remedy",
    "RtusWiring",
    "SensorsWiring",
    "Subject",
    "TaskModel",
    "Timer",
    "Walk",
    "Whole",
    "Word",
    "alarm_handling",
    "builtin_procedures",
    "cream",
    "error_models",
    "fuzzy",
    "intent",
    "number",
    "read_task",
    "refusal",
    "saturation",
    "suggest",
    "urgency",
    "written",
    "yes_or_no",
]
