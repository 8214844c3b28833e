"""MATPOWER's own solutions must satisfy the power flow equations of the grids that we read."""

import numpy as np
import pytest

from cosim.grid.formats.matpower.reader import read_m


def flows(grid, voltage):
    branches = grid.branches
    v_from, v_to = voltage[branches.from_bus], voltage[branches.to_bus]
    scale = grid.base_mva * branches.in_service
    return (
        scale * v_from * np.conj(branches.y_ff * v_from + branches.y_ft * v_to),
        scale * v_to * np.conj(branches.y_tf * v_from + branches.y_tt * v_to),
    )


def assert_solves(grid, vm_pu, va_degree, tolerance_mva):
    buses, branches, units = grid.buses, grid.branches, grid.units
    s_from, s_to = flows(grid, vm_pu * np.exp(1j * np.radians(va_degree)))
    excess = buses.load_mw + buses.fixed_mw + 1j * (buses.load_mvar + buses.fixed_mvar)
    excess += (buses.shunt_mw + 1j * buses.shunt_mvar) * vm_pu**2
    np.add.at(excess, branches.from_bus, s_from)
    np.add.at(excess, branches.to_bus, s_to)
    np.subtract.at(excess, units.bus, (units.p_mw + 1j * units.q_mvar) * units.in_service)
    holding = units.in_service & units.holds_voltage
    assert np.abs(excess.real[~buses.is_reference]).max() < tolerance_mva
    assert np.abs(np.delete(excess.imag, units.bus[holding])).max() < tolerance_mva
    np.testing.assert_allclose(vm_pu[units.bus[holding]], units.vm_pu[holding], atol=1e-7)
    return s_from, s_to


@pytest.mark.parametrize(
    "name",
    ["RTS_GMLC", *(f"pglib_opf_case{case}" for case in ("73_ieee_rts", "118_ieee", "1354_pegase", "2383wp_k"))],
)
def test_public_grids(public_grids, name):
    grid = read_m(public_grids / f"{name}.m")
    buses, branches = (
        np.genfromtxt(public_grids / "solutions" / f"{name}.{table}.csv", delimiter=",", names=True)
        for table in ("buses", "branches")
    )
    assert list(grid.listed_buses) == [f"{number:.0f}" for number in buses["bus"]]
    # The solutions' angles are rounded to 1e-6 degrees, which is 0.02 MW across a reactance of 1e-4 pu.
    s_from, s_to = assert_solves(grid, buses["vm_pu"], buses["va_degree"], tolerance_mva=0.04)
    np.testing.assert_allclose(s_from, branches["p_from_mw"] + 1j * branches["q_from_mvar"], atol=0.02)
    np.testing.assert_allclose(s_to, branches["p_to_mw"] + 1j * branches["q_to_mvar"], atol=0.02)


@pytest.mark.parametrize(
    ("name", "losses_mw", "vm_pu", "va_degree"),
    [
        ("tap_on_low_side", 0.81304, [1.02, 0.988639, 1.015596], [0, -3.49237, -3.70563]),
        ("no_base_kv", 0.80605, [1.02, 0.988839, 0.998785], [0, -3.49278, -6.51039]),
        ("first_unit_off", 0.62118, [1.02, 1.007171, 1.04], [0, -3.10001, -2.18252]),
        ("version_one", 0.62118, [1.02, 1.007171, 1.04], [0, -3.10001, -2.18252]),
        ("plain_branch_between_voltages", 0.73749, [1.02, 0.998899, 0.987978], [0, -3.52630, -6.65244]),
        ("ohms_and_kw", 0.01601, [1, 0.990276, 0.984815], [0, -0.18509, -0.30541]),
        ("feeder_in_kva", 0.01601, [1, 0.990276, 0.984815], [0, -0.18509, -0.30541]),
    ],
)
def test_odd_grids(data, name, losses_mw, vm_pu, va_degree):
    grid = read_m(data / "odd_grids" / f"{name}.m")
    s_from, s_to = assert_solves(grid, np.array(vm_pu), np.array(va_degree), tolerance_mva=0.003)
    assert (s_from + s_to).real.sum() == pytest.approx(losses_mw, abs=1e-4)


def test_names_costs_and_notes_of_a_public_grid(public_grids):
    grid = read_m(public_grids / "RTS_GMLC.m")
    assert (grid.units.name[2], grid.units.label[2]) == ("G101#3", "101_STEAM_3")
    assert grid.units.cost[0].per_hour(12) == pytest.approx(1477.23196)
    (note,) = grid.notes
    assert "dcline" in note
