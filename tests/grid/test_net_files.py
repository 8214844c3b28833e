import copy
import io
import json
import pickle
import random
import sys
import zipfile
from dataclasses import fields

import numpy as np
import openpyxl
import pandapower as pp
import pandas as pd
import pytest
from pandapower.io_utils import to_dict_of_dfs
from pytest import approx

from cosim.files import workbook as workbooks
from cosim.files.errors import InputError
from cosim.grid.formats.matpower.reader import read_m
from cosim.grid.formats.pandapower.bundled import bundled_net
from cosim.grid.formats.pandapower.files import net_to_json, read_excel, read_json
from cosim.grid.formats.pandapower.net import from_net

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


@pytest.fixture(scope="module")
def net():
    net = bundled_net("example_simple")
    net.bus.loc[0, "name"] = "Köln"
    net.bus.loc[0, "geo"] = '{"coordinates": [6.9, 50.9], "type": "Point"}'
    pp.create_pwl_cost(net, 0, "gen", [[0, 4, 10.5], [4, 9, 30]])
    pp.control.ContinuousTapControl(net, 0, 1.0)
    pp.control.SplineCharacteristic(net, [0, 1, 2], [1, 2, 4])
    pp.set_user_pf_options(net, enforce_q_lims=True, calculate_voltage_angles=True)
    return net


@pytest.fixture(scope="module")
def grid(net):
    return from_net(net, "net")


@pytest.fixture(scope="module")
def workbook(net):
    """What pandapower.to_excel writes, which itself needs a package that we do not."""
    data = io.BytesIO()
    with pd.ExcelWriter(data, engine="openpyxl") as writer:
        for name, table in to_dict_of_dfs(net, include_empty_tables=False, include_std_types=False).items():
            table.to_excel(writer, sheet_name=name)
    return data.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(content, suffix=".json"):
        path = tmp_path / f"net{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def assert_same(ours, theirs, tolerance=1e-12):
    for part in ("buses", "branches", "units"):
        for field in fields(getattr(ours, part)):
            a, b = (getattr(getattr(grid, part), field.name) for grid in (ours, theirs))
            if isinstance(a, np.ndarray):
                np.testing.assert_allclose(a, b, rtol=tolerance, atol=tolerance, err_msg=field.name)
            else:
                assert a == b
    assert (ours.base_mva, ours.listed_buses, ours.notes) == (theirs.base_mva, theirs.listed_buses, theirs.notes)


def edited(workbook, edit):
    book, data = openpyxl.load_workbook(io.BytesIO(workbook)), io.BytesIO()
    edit(book)
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_with_controllers_and_characteristics(net, grid, saved, encoding):
    assert_same(read_json(saved(pp.to_json(net).encode(encoding))), grid)
    assert {"net.controller", "net.characteristic"} <= {note.split()[0].rstrip(":") for note in grid.notes}


def test_our_json_keeps_every_digit_and_pandapower_reads_it(net, saved):
    net = copy.deepcopy(net)
    net.line["length_km"] /= 3e7
    net.bus["name"] = [(1, 2), 2.0, np.int64(3), "007", "é", True, 0.1]
    net.sgen[["bus", "min_q_mvar", "max_q_mvar"]] = 5, -np.inf, np.inf
    text = net_to_json(net)
    assert_same(read_json(saved(text)), from_net(net, "net"), tolerance=0)
    assert pp.from_json_string(text).line.length_km.tolist() == approx(net.line.length_km.tolist())


def test_excel(workbook, grid, saved):
    assert_same(read_excel(saved(workbook, ".xlsx")), grid)

    def as_people_do(book):
        book["line"].insert_rows(3)
        book["line"].insert_rows(1)
        book["line"]["A1"] = "Our lines"
        book["load"]["D1"] = " P_MW "
        book["load"].title = "Load "

    assert_same(read_excel(saved(edited(workbook, as_people_do), ".xlsx")), grid)


def version_1():
    """kW, generation as negative consumption, and the old names of the taps."""

    def table(**row):
        return {column: {"0": value} for column, value in (row | {"in_service": True, "name": None}).items()}

    rated = {"sn_kva": 25000, "vn_hv_kv": 110, "vn_lv_kv": 20, "vsc_percent": 12, "vscr_percent": 0.3, "pfe_kw": 14}
    tap = {"tp_side": "hv", "tp_mid": 0, "tp_pos": 2, "tp_st_percent": 1.5, "tp_st_degree": None}
    cable = {"r_ohm_per_km": 0.2, "x_ohm_per_km": 0.1, "c_nf_per_km": 200, "imax_ka": 0.3, "df": 1, "parallel": 1}
    return {
        "bus": {"vn_kv": {"0": 110, "1": 20, "2": 20}, "in_service": dict.fromkeys("012", True)},
        "ext_grid": table(bus=0, vm_pu=1.02, va_degree=0),
        "trafo": table(hv_bus=0, lv_bus=1, i0_percent=0.07, shift_degree=150, parallel=1, **rated, **tap),
        "line": table(from_bus=1, to_bus=2, length_km=3, **cable),
        "load": table(bus=2, p_kw=4000, q_kvar=1000, scaling=1),
        "gen": table(bus=2, p_kw=-3000, vm_pu=1, scaling=1, min_p_kw=-5000, max_p_kw=-1000),
        "bus_geodata": {"x": {"1": 4.0}, "y": {"1": 5.0}},
    }


def test_version_1_in_json_and_excel(saved):
    parameters = {"version": 1.4, "f_hz": 50, "name": "old"}
    path = saved(json.dumps(version_1() | parameters))
    grid = read_json(path)
    assert (grid.units.p_mw[1], grid.units.min_mw[1], grid.units.max_mw[1], grid.buses.load_mw[2]) == (3, 1, 5, 4)
    assert grid.buses.position[1].tolist() == [4, 5]
    assert grid.branches.y_tt[1] / grid.branches.y_ff[1] == approx(1.03**2)
    assert 1 / abs(grid.branches.y_ft[1]) == approx(0.12 / 25 * 1.03, rel=1e-4)

    tables = version_1() | {"parameters": {"parameter": parameters}}
    assert_same(read_json(saved(json.dumps(tables))), grid)
    with pd.ExcelWriter(path.with_suffix(".xlsx"), engine="openpyxl") as writer:
        for name, table in tables.items():
            pd.DataFrame(table).to_excel(writer, sheet_name=name)
    assert_same(read_excel(path.with_suffix(".xlsx")), grid)


def test_an_old_ideal_phase_shifter_stays_ideal(saved):
    old = version_1() | {"version": "1.6.1", "f_hz": 50}
    old["trafo"]["tp_phase_shifter"] = {"0": True}
    grid = read_json(saved(json.dumps(old)))
    assert grid.branches.shift_rad[1] == approx(np.radians(150) + 2 * np.arcsin(0.015))
    assert "tap_phase_shifter is followed" in grid.notes[0]


def test_both_formats_of_rts_gmlc_agree(public_grids):
    ours, theirs = read_json(public_grids / "rts_gmlc_pandapower.json"), read_m(public_grids / "RTS_GMLC.m")
    assert_same(ours, from_net(pp.from_json(str(public_grids / "rts_gmlc_pandapower.json")), "net"))

    def totals(grid):
        units, branches = grid.units, grid.branches
        limits = (units.min_mw, units.max_mw, units.min_mvar, units.max_mvar, units.holds_voltage)
        ends = np.r_[branches.from_bus, branches.to_bus]
        return [
            *(np.bincount(units.bus, limit * units.in_service, len(grid.buses)) for limit in limits),
            np.bincount(ends, np.r_[branches.rating_from_mva, branches.rating_to_mva]),
            np.bincount(ends, np.abs(np.r_[branches.y_ff, branches.y_tt])),
        ]

    np.testing.assert_allclose(totals(ours), totals(theirs), rtol=1e-6)


def test_nothing_that_a_file_names_is_imported_or_read(net, saved, tmp_path, monkeypatch):
    (tmp_path / "named_by_a_grid.py").write_text("class Thing: pass")
    monkeypatch.syspath_prepend(tmp_path)
    thing = {"_module": "named_by_a_grid", "_class": "Thing", "_object": "{}"}
    net = copy.deepcopy(net)
    net["extra"] = thing
    net.load["type"] = [thing]
    net.bus["geo"] = json.dumps(thing)
    content = json.loads(pp.to_json(net))
    read_json(saved(json.dumps(content | {"_object": json.dumps(content["_object"])})))
    assert "named_by_a_grid" not in sys.modules

    (tmp_path / "other.json").write_text(content["_object"]["load"]["_object"])
    content["_object"]["load"]["_object"] = str(tmp_path / "other.json")
    with pytest.raises(InputError, match="another file, which is never read"):
        read_json(saved(json.dumps(content)))


@pytest.mark.parametrize("protocol", [0, 1, 2, 5])
@pytest.mark.parametrize("read", [read_json, read_excel])
def test_pickles_are_refused(saved, read, protocol):
    with pytest.raises(InputError, match="pickle"):
        read(saved(pickle.dumps({"bus": 1}, protocol)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not valid JSON"),
        ('{\n"bus": {,}}', "net.json, line 2: this is not valid JSON"),
        ('{"grid": {"case": "rts24"}}', "no pandapower net"),
        ("[1]", "no pandapower net"),
        ('{"bus": {}, "bus": {}}', "appears twice"),
        ('{"bus": {}}', "no buses"),
        ('{"bus": {}, "format_version": "9.0.0"}', "Update Cosim"),
        pytest.param("[" * 100_000, "nested", id="deep"),
        pytest.param(json.dumps({"_class": "pandapowerNet", "_object": "[" * 100_000}), "nested", id="deep string"),
    ],
)
def test_other_json_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_json(saved(content))


def test_other_workbooks_are_refused(workbook, saved, monkeypatch):
    def refused(data, message):
        with pytest.raises(InputError, match=message):
            read_excel(saved(data, ".xlsx"))

    refused(b"name,vn_kv", "not an .xlsx workbook")
    refused(edited(workbook, lambda book: book.remove(book["bus"])), "no pandapower net")
    refused(edited(workbook, lambda book: book["load"].cell(2, 4, "=1+1")), "formulas have no value")
    refused(edited(workbook, lambda book: book["load"].cell(2, 4, "2,5")), r"net.xlsx: net.load\[0\]: p_mw is 2,5")
    monkeypatch.setattr(workbooks, "MAX_CELLS", 100)
    refused(workbook, "over 100 cells")
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1000)
    refused(workbook, "unpacks to")


ODD = [None, "", "x", -1, 0, 2.5, 1e308, 1e-320, 10**400, True, [], [[1]], {}, float("inf"), "\ud800", {"_module": []}]


def mutated(value, rng):
    """One value somewhere in the document is replaced or removed, inside nested JSON too."""
    if isinstance(value, str) and value.startswith('{"columns"'):
        return json.dumps(mutated(json.loads(value), rng))
    if not isinstance(value, list | dict) or not value or rng.random() < 0.03:
        return rng.choice(ODD)
    value = copy.copy(value)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    for usual in ("_object", "data"):
        key = usual if isinstance(value, dict) and usual in value and rng.random() < 0.85 else key
    if rng.random() < 0.03:
        del value[key]
    else:
        value[key] = mutated(value[key], rng)
    return value


def assert_grid_or_input_error(read, path):
    try:
        grid = read(path)
    except InputError as error:
        assert str(path).encode() in str(error).encode()
        return
    for part in (grid.buses, grid.branches, grid.units):
        for name, values in vars(part).items():
            if name == "emergency_percent":  # NaN for none
                assert not np.isinf(values).any()
            elif isinstance(values, np.ndarray) and name != "position":
                unbounded = name.startswith(("min_", "max_", "rating_", "b_dc"))
                assert (~np.isnan(values) if unbounded else np.isfinite(values)).all(), name


def test_fuzzed_files_give_a_grid_or_an_input_error(net, workbook, saved):
    rng = random.Random(1)
    for content in [json.loads(net_to_json(net)), version_1() | {"version": 1.4, "f_hz": 50}] * 15:
        assert_grid_or_input_error(read_json, saved(json.dumps(mutated(content, rng))))
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for victim in rng.sample(sorted(members), 8):
        data, at = io.BytesIO(), rng.randrange(len(members[victim]))
        with zipfile.ZipFile(data, "w") as archive:
            for name, part in members.items():
                archive.writestr(name, part[:at] + b"9" + part[at + 1 :] if name == victim else part)
        assert_grid_or_input_error(read_excel, saved(data.getvalue(), ".xlsx"))
