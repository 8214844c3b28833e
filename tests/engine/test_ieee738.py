"""The thermal relay beside IEEE 738's heat balance, as linerate computes it. `-s` prints the table of the docs."""

import numpy as np
import pytest
from linerate.models.ieee738 import IEEE738
from linerate.types import ConductorWithHeatCapacity, Span, Tower, Weather
from scipy.integrate import quad
from scipy.optimize import brentq

from cosim.grid.heat import Heat
from cosim.scenario.keys.protection import ProtectionKeys

DESIGN_CELSIUS = 100
DRAKE = ConductorWithHeatCapacity(
    core_diameter=10.4e-3,
    conductor_diameter=28.14e-3,
    outer_layer_strand_diameter=4.44e-3,
    emissivity=0.8,
    solar_absorptivity=0.8,
    temperature1=25,
    temperature2=75,
    resistance_at_temperature1=7.283e-5,
    resistance_at_temperature2=8.688e-5,
    aluminium_cross_section_area=float("nan"),
    constant_magnetic_effect=1,
    current_density_proportional_magnetic_effect=0,
    max_magnetic_core_relative_resistance_increase=1,
    steel_mass_per_unit_length=0.5119,
    steel_specific_heat_capacity_at_20_celsius=481,
    steel_specific_heat_capacity_temperature_coefficient=1e-4,
    aluminium_mass_per_unit_length=1.116,
    aluminium_specific_heat_capacity_at_20_celsius=897,
    aluminium_specific_heat_capacity_temperature_coefficient=3.8e-4,
)


def by_the_standard_s(start_percent, percent):
    """Until the design temperature: at 40 °C, in the sun of a June morning, with 0.61 m/s of wind across the line."""
    span = Span(DRAKE, Tower(longitude=0, latitude=30, altitude=0), Tower(longitude=0.003, latitude=30, altitude=0), 1)
    weather = Weather(air_temperature=40, wind_direction=0, wind_speed=0.61, ground_albedo=0)
    model = IEEE738(span, weather, np.datetime64("2020-06-10T11:00"))
    rating_a = brentq(lambda current: model.compute_heat_balance(DESIGN_CELSIUS, current), 100, 3000)
    assert rating_a == pytest.approx(1025, rel=0.02)
    start = brentq(lambda celsius: model.compute_heat_balance(celsius, rating_a * start_percent / 100), 41, 100)

    def seconds_per_kelvin(celsius):
        return model.compute_heat_capacity_per_unit_length(celsius) / model.compute_heat_balance(
            celsius, rating_a * percent / 100
        )

    return quad(seconds_per_kelvin, start, DESIGN_CELSIUS)[0]


@pytest.mark.parametrize("start_percent", [50, 80])
@pytest.mark.parametrize("percent", [110, 120, 150, 200])
def test_the_default_time_constant_trips_a_common_conductor_within_a_tenth_of_its_time(start_percent, percent):
    heat = Heat(np.array([start_percent]), np.array([ProtectionKeys().time_constant]))
    heat.update(0, np.array([percent]))
    ours_s, theirs_s = heat.reaches_s(0, 100), by_the_standard_s(start_percent, percent)
    print(f"| {start_percent} | {percent} | {theirs_s / 60:.1f} | {ours_s / 60:.1f} | {ours_s / theirs_s - 1:+.0%} |")
    assert ours_s == pytest.approx(theirs_s, rel=0.1)
