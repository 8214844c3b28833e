"""An entry of `events` that comes while a run is under way."""

from collections.abc import Mapping
from typing import Any

from cosim.files.errors import InputError
from cosim.files.inputs import Inputs
from cosim.files.schema import validated
from cosim.files.tree import Branch, Document, Place, as_tree
from cosim.files.values import format_duration
from cosim.scenario.keys.events import Event
from cosim.scenario.objects import as_keys
from cosim.scenario.samples import read_samples
from cosim.scenario.script import Cue
from cosim.scenario.setup import Setup


def _listed(value: Any) -> Any:
    """With lists for arrays and pandas' indices, as a query of `truth` gives them."""
    if isinstance(value, Mapping):
        return {key: _listed(own) for key, own in value.items()}
    return value.tolist() if getattr(value, "ndim", 0) == 1 else value


def read_injected(entry: Mapping[str, Any], now_s: float, setup: Setup, inputs: Inputs) -> Cue:
    if not isinstance(entry, Mapping):
        raise InputError(f'{entry!r} is no event. Pass one entry of events, such as {{"outage": "2-6"}}.')
    keys = {"at": format_duration(now_s), **_listed(entry), "injected": True}
    event = validated(Event, as_keys(as_tree(keys, Place())), document := Document(Branch()))
    if event.at < now_s:
        raise InputError(f"{format_duration(event.at)} has passed: it is {format_duration(now_s)}. Leave out at.")
    read_samples(event, inputs, document)
    return setup.script.reader.injected(event, setup.script.cues)
