"""What a pandapower net holds that we leave out, refuse, or suspect a converter of having spoilt."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cosim.files.errors import InputError
from cosim.grid.formats.pandapower.tables import COLUMNS, Tables, about, rows, text

# These steer flows or voltages, so a result without them would belong to another grid.
_REFUSED = ("svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc", "bi_vsc")
_NO_EFFECT = ("measurement", "group", "bus_geodata", "line_geodata")
# Options that change runpp's result and not just its route there, with the values that we follow.
_RUNPP_DEFAULTS = {
    "calculate_voltage_angles": True,
    "consider_line_temperature": False,
    "distributed_slack": False,
    "enforce_p_lims": False,
    "enforce_q_lims": False,
    "neglect_open_switch_branches": False,
    "switch_rx_ratio": 2,
    "tdpf": False,
    "trafo3w_losses": "hv",
    "trafo_loading": "current",
    "trafo_model": "t",
}
_CONVERTED_ZERO = 99_999  # what pandapower's converter writes for a rating of 0


def is_input_table(name: object, value: object) -> bool:
    return isinstance(value, pd.DataFrame) and not str(name).startswith(("_", "res_"))


def net_notes(net: Mapping[str, Any], tables: Tables) -> list[str]:
    """Notes for the user. Raises InputError for devices that cannot be left out."""
    return [
        *_other_tables(net),
        *_options(net),
        *_simplified(tables),
        *_ratings(tables),
        *_ignored_taps(tables),
        *_converter_faults(tables),
    ]


def rated_impedances(tables: Tables) -> pd.Series:
    """Where sn_mva is a rating and not just a base.

    pandapower's MATPOWER converter turns a plain branch between two voltage levels into an impedance, and keeps its
    rating nowhere else.
    """
    table = tables["impedance"]
    return _joins_levels(tables, table) & (table.sn_mva != _CONVERTED_ZERO) & _from_matpower(tables)


def _from_matpower(tables: Tables) -> bool:
    """The converter's marks that survive saving: voltage limits, and lines of 1 km with no type and a 100 % limit."""
    line = tables["line"]
    marked = (line.length_km == 1) & (line.max_loading_percent == 100) & (line.std_type == "")
    return bool(tables["bus"].max_vm_pu.notna().all() and marked.all())


def _joins_levels(tables: Tables, table: pd.DataFrame) -> pd.Series:
    kv = tables["bus"].vn_kv.to_numpy()
    return pd.Series(kv[table.from_bus] != kv[table.to_bus], table.index)


def _other_tables(net: Mapping[str, Any]) -> list[str]:
    notes, problems = [], []
    for name in sorted(net, key=str):
        table = net[name]
        if not is_input_table(name, table) or not len(table) or name in COLUMNS or name in _NO_EFFECT:
            continue
        flags = table.get("in_service", [True])
        if name in _REFUSED and any(text(flag).lower() not in ("false", "0") for flag in flags):
            remedy = "Take them out of service, or replace them with a gen, a shunt, an impedance or a dcline."
            problems.append(f"net.{name}: FACTS devices and converters are not modelled. {remedy}")
        elif name == "controller":
            notes.append("net.controller: controllers are not run. Taps and set points stay as they are in the net.")
        else:
            count = f"{len(table)} row{'s' if len(table) > 1 else ''}"
            notes.append(f"net.{text(name)} ({count}): not modelled, and left out.")
    if problems:
        raise InputError(*problems)
    return notes


def _options(net: Mapping[str, Any]) -> list[str]:
    options = net.get("user_pf_options")
    if not isinstance(options, dict):
        return []
    changed = [key for key, usual in _RUNPP_DEFAULTS.items() if _setting(options.get(key, usual)) != _setting(usual)]
    return [f"net.user_pf_options: not applied ({', '.join(changed)}), so runpp's results may differ."] * bool(changed)


def _setting(value: object) -> str:
    word = text(value).lower()
    return {"true": "1", "false": "0"}.get(word, word)


def _simplified(tables: Tables) -> list[str]:
    def note(name: str, message: str, which: Any = True) -> list[str]:
        return about(name, tables[name].in_service & which, message)

    bus, load, cost = tables["bus"], tables["load"], tables["poly_cost"]
    notes = []
    if (bus["name"] != "").any():
        unusable = (bus["name"] == "") | bus["name"].duplicated(keep=False)
        notes += about("bus", unusable, "the name is missing or not unique, so all buses go by their index.")
    dependent = load.filter(like="const_").fillna(0).any(axis=1)
    notes += note("load", "dependence on voltage is not modelled. They draw constant power.", dependent)
    notes += note("storage", "it runs at its p_mw and q_mvar, whatever its charge, unless it has to be curtailed.")
    message = "it carries its p_mw while both ends are live, and nothing otherwise. A live end holds its bus's voltage."
    notes += note("dcline", f"{message} The link is never dispatched and never trips.")
    for name in ("ward", "xward"):
        message = "pz_mw, and ps_mw where negative, are not load: they are never scaled, or counted as lost."
        notes += note(name, message, (tables[name].pz_mw != 0) | (tables[name].ps_mw < 0))
    notes += note("trafo3w", "each winding is a branch, which trips and is drawn for random outages on its own.")
    for name in ("asymmetric_load", "asymmetric_sgen"):
        notes += note(name, "unbalance is not modelled. The three phases are added up.")
    for name in ("gen", "sgen"):
        message = "capability curves are not modelled. min_q_mvar and max_q_mvar apply."
        notes += note(name, message, tables[name].reactive_capability_curve)
    for name in ("trafo", "trafo3w"):
        message = "characteristics of tap-dependent impedance are not modelled. The table's own values apply."
        notes += note(name, message, tables[name].tap_dependent_impedance)
    message = "it joins buses of different vn_kv. As in pandapower, it also acts as an ideal transformer."
    notes += note("line", message, _joins_levels(tables, tables["line"]))
    return notes + about("poly_cost", cost.filter(like="cq").fillna(0).any(axis=1), "reactive costs are left out.")


def _ratings(tables: Tables) -> list[str]:
    line, impedance, switch = tables["line"], tables["impedance"], tables["switch"]
    rated = rated_impedances(tables)
    is_branch = (switch.et == "b") & (switch.z_ohm > 0)
    unless = "so it cannot overload unless grid.ratings gives it one."
    notes = [
        *about("line", line.in_service & ~(line.max_i_ka > 0), f"max_i_ka gives no rating, {unless}"),
        *about("impedance", impedance.in_service & ~rated, f"no rating (sn_mva is only a base), {unless}"),
        *about(
            "impedance",
            impedance.in_service & rated,
            "sn_mva is taken as the rating, since the net looks converted from MATPOWER. That conversion also puts "
            "such branches in service whatever their status; read the .m file itself if you have it.",
        ),
        *about("switch", switch.closed & (switch.in_ka > 0) & ~is_branch, "in_ka is not watched, so it never trips."),
    ]
    for name in ("line", "trafo", "trafo3w"):
        limit = tables[name].max_loading_percent
        message = "max_loading_percent is not applied. As in runpp's results, 100 % is the rated current."
        notes += about(name, tables[name].in_service & (limit > 0) & (limit != 100), message)
    return notes


def _ignored_taps(tables: Tables) -> list[str]:
    notes = []
    for name, tap, sides in (("trafo", "tap", "hv lv"), ("trafo", "tap2", "hv lv"), ("trafo3w", "tap", "hv mv lv")):
        table = tables[name]
        position, neutral = table[f"{tap}_pos"].fillna(table[f"{tap}_neutral"]), table[f"{tap}_neutral"]
        has_step = table[[f"{tap}_step_percent", f"{tap}_step_degree"]].fillna(0).any(axis=1)
        moved = has_step & (position.fillna(0) != neutral.fillna(0))
        known = table[f"{tap}_changer_type"].isin(["Ratio", "Symmetrical", "Ideal"]) & neutral.notna()
        works = table[f"{tap}_side"].isin(sides.split()) & (known | table.tap_dependency_table)
        message = f"as in pandapower, {tap}_pos has no effect without a valid {tap}_changer_type, side and neutral."
        notes += about(name, table.in_service & moved & ~works, message)
    table = tables["trafo3w"]
    lost = table.tap_at_star_point & table.tap_step_degree.isna() & ((table.tap_pos - table.tap_neutral).abs() > 0)
    message = "as in pandapower, a tap at the star point has no effect while tap_step_degree is empty. Set it to 0."
    return notes + about("trafo3w", table.in_service & lost & ~table.tap_dependency_table, message)


def _converter_faults(tables: Tables) -> list[str]:
    trafo, sgen = tables["trafo"], tables["sgen"]
    notes = []
    is_rts = len(tables["bus"]) == 24 and len(trafo) == 5 and np.allclose(trafo.vk_percent, 33.572608)
    if is_rts and (trafo.tap_side == "hv").all():
        notes.append(
            "This is pandapower's case24_ieee_rts, whose five taps are on the wrong side and whose sgens have their "
            "reactive limits negated and swapped. Use the case rts24, which corrects both."
        )

    # Identical units at one bus have identical limits, so a mirror image is the converter's doing.
    holders = pd.concat([tables["ext_grid"], tables["gen"]])
    uneven = holders[holders.min_q_mvar != -holders.max_q_mvar]
    mirrors = set(zip(uneven.bus, uneven.max_p_mw, -uneven.max_q_mvar, -uneven.min_q_mvar, strict=True))
    own = zip(sgen.bus, sgen.max_p_mw, sgen.min_q_mvar, sgen.max_q_mvar, strict=True)
    if mirrored := [index for index, limits in zip(sgen.index, own, strict=True) if limits in mirrors]:
        notes.append(
            f"{rows('sgen', mirrored)}: the reactive limits are those of a twin unit at the same bus, negated and "
            "swapped. Old MATPOWER converters did that to every sgen. They are used as given; check them all."
        )

    # Real units can give more reactive power than they can absorb.
    lean = (uneven.min_q_mvar + uneven.max_q_mvar).dropna()
    if len(lean) >= 3 and (lean < 0).mean() >= 0.8:
        notes.append(
            "net.gen: most units can absorb more reactive power than they can give, so their limits look negated and "
            "swapped, as old MATPOWER converters left them. They are used as given; read the .m file if you have it."
        )

    if _from_matpower(tables):
        orphan = sgen.bus.isin(holders.bus) & ~sgen.bus.isin(holders.bus[holders.in_service])
        message = "it has fixed reactive power, as the gen at its bus is off. In MATPOWER it would hold the voltage."
        notes += about("sgen", sgen.in_service & sgen.max_q_mvar.notna() & orphan, message)
        if len(tables["pwl_cost"]):
            notes.append("net.pwl_cost holds slopes only, so total costs lack the fixed part of a MATPOWER curve.")
    return notes
