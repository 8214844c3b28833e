"""What each preset fills in, where a scenario does not say otherwise."""

from typing import Any, TypeVar

from pydantic import BaseModel

from cosim.scenario.keys.fast_protection import DistanceKeys, OverVoltageKeys, UnitVoltageKeys
from cosim.scenario.keys.frequency import FrequencyKeys
from cosim.scenario.keys.horizon import RestorationKeys
from cosim.scenario.keys.protection import TreeKeys

# The sections that any of their keys turns on.
SWITCHES: dict[str, type[BaseModel]] = {
    "frequency": FrequencyKeys,
    "protection.distance": DistanceKeys,
    "protection.over_voltage": OverVoltageKeys,
    "protection.trees": TreeKeys,
    "protection.unit_voltage": UnitVoltageKeys,
    "restoration": RestorationKeys,
}
PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    "control_room": {
        "grid": {"dispatch": "secure"},
        "protection": {
            "model": "thermal",
            "trip_percent": "emergency",
            "trees": TreeKeys(),
            "hidden_failure_probability": 0.003,
            "distance": DistanceKeys(),
            "unit_voltage": UnitVoltageKeys(),
            "over_voltage": OverVoltageKeys(),
            "reclose_angle_deg": 45.0,
        },
        "frequency": FrequencyKeys(),
        "load": {"reactors": True},
        "ramps": {"percent_per_min": 3.0},
        "restoration": RestorationKeys(min_voltage_pu=0.9),
    },
}
Keys = TypeVar("Keys", bound=BaseModel)


def filled(section: Keys, defaults: dict[str, Any]) -> Keys:
    update = {}
    for key, value in defaults.items():
        if key not in section.model_fields_set and not isinstance(value, dict):
            update[key] = value
        elif isinstance(value, dict | BaseModel):
            own = value if isinstance(value, dict) else value.model_dump(exclude_unset=True)
            update[key] = filled(getattr(section, key), own)
    return section.model_copy(update=update) if update else section
