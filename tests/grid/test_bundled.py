import random

import numpy as np
import pandapower as pp
import pytest
from pytest import approx

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.bundled import bundled_names, bundled_net
from cosim.grid.formats.pandapower.net import from_net

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


@pytest.fixture(scope="module")
def rts24():
    return bundled_net("rts24")


def test_rts24_has_matpowers_losses(rts24):
    pp.runpp(rts24, lightsim2grid=False, numba=False)
    assert rts24.res_line.pl_mw.sum() + rts24.res_trafo.pl_mw.sum() == approx(51.246, abs=5e-4)


def test_rts24_has_the_published_reactive_limits(rts24):
    grid = from_net(rts24, "rts24")
    units = grid.units
    low, high = (np.bincount(units.bus, limit) for limit in (units.min_mvar, units.max_mvar))
    published = {"1": (-50, 80), "7": (0, 180), "13": (0, 240), "15": (-50, 110), "22": (-60, 96), "23": (-125, 310)}
    assert {bus: (low[grid.listed_buses[bus]], high[grid.listed_buses[bus]]) for bus in published} == published
    assert units.holds_voltage.all() and units.max_mw.sum() == 3405
    assert grid.notes == ()


def test_the_raw_case_is_left_as_bundled_and_points_to_rts24():
    net = bundled_net("case24_ieee_rts")
    assert (net.trafo.tap_side == "hv").all() and net.sgen.min_q_mvar.min() == -150
    pointer, mirrored = from_net(net, "raw").notes
    assert "Use the case rts24" in pointer
    assert "negated and swapped" in mirrored


@pytest.mark.parametrize(("name", "suspect"), [("case_ieee30", True), ("case14", False), ("case39", False)])
def test_mirrored_reactive_limits_of_gens_are_pointed_out(name, suspect):
    assert any("look negated" in note for note in from_net(bundled_net(name), name).notes) == suspect


def test_only_networks_are_named():
    names = set(bundled_names())
    assert {"rts24", "case118", "example_multivoltage", "mv_oberrhein"} <= names
    assert not {"create_empty_network", "sorted_from_json", "create_dickert_lv_feeders", "runpp"} & names
    with pytest.raises(InputError, match="Did you mean case118"):
        bundled_net("case_118")


def test_a_randomly_built_network_is_the_same_each_time():
    state = random.getstate()
    first = bundled_net("create_kerber_landnetz_kabel_1")
    assert random.getstate() == state
    random.random()
    assert first.line.equals(bundled_net("create_kerber_landnetz_kabel_1").line)
