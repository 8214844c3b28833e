"""`cosim grid`: prints one solved power flow."""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cosim.files.errors import InputError, suggest

ALL_ROWS_UP_TO = 50
WORST_ROWS = 15


def show(
    case: str, dc: bool, outages: list[str], dispatch: str, solver: str, as_json: bool, loading: str = "current"
) -> int:
    """Returns the exit status."""
    opf = _choice("--dispatch", dispatch, ("as_given", "opf")) == "opf"
    fast = _choice("--solver", solver, ("fast", "pandapower")) == "fast"
    by_mva = _choice("--loading", loading, ("current", "mva")) == "mva"

    # Imported here, so that `cosim --help` does not wait for the solvers.
    from cosim.grid.cases import read_case
    from cosim.grid.overview import overview

    grid = replace(read_case(case), loading="mva" if by_mva else "current")
    result = overview(grid, ac=not dc, outages=outages, opf=opf, solver="fast" if fast else "pandapower")
    for note in result["notes"]:
        print(f"warning: {note}", file=sys.stderr)
    if as_json:
        print(json.dumps(result, indent=2, allow_nan=False))
    elif result["converged"]:
        _summary(grid.name, dc, result)
    if result["converged"]:
        return 0
    print(f"error: {_divergence(dc, opf, bool(outages))}", file=sys.stderr)
    return 1


def _choice(option: str, value: str, choices: Sequence[str]) -> str:
    word = value.strip().lower().replace("-", "_")
    if word not in choices:
        raise InputError(f"{option} cannot be {value}. {suggest(word, choices)}")
    return word


def _divergence(dc: bool, opf: bool, has_outages: bool) -> str:
    if dc:
        return "the DC power flow has no solution: some reactances cancel each other. Check those that are negative."
    ways = ["--dispatch opf"] * (not opf) + ["fewer outages"] * has_outages + ["DC flow (--dc)"]
    return f"the AC power flow does not converge. Try {' or '.join(ways)}."


def _summary(name: str, dc: bool, result: dict[str, Any]) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    buses, branches = result["buses"], result["branches"]
    live = [bus for bus in buses if bus["va_degree"] is not None]
    overloaded = sum(map(_is_overloaded, branches))
    cost = result["cost_per_hour"]

    console.print(f"{name}: {'DC' if dc else 'AC'} power flow", style="bold")
    totals = Table.grid(padding=(0, 2))
    totals.add_row("Buses", f"{len(buses):,} ({len(buses) - len(live):,} dead)")
    opened = sum(not branch["in_service"] for branch in branches)
    totals.add_row("Branches", f"{len(branches):,} ({opened:,} out of service, {overloaded:,} overloaded)")
    totals.add_row("Losses", f"{_power(result['losses_mw'])} MW")
    totals.add_row("Load lost", f"{_power(result['load_lost_mw'])} MW")
    totals.add_row("Cost", "unknown" if cost is None else f"{cost:,.2f} per hour")
    console.print(totals)

    if len(buses) <= ALL_ROWS_UP_TO:
        console.print(_bus_table("Buses", buses))
    elif not dc:
        console.print(_bus_table("Lowest voltages", sorted(live, key=lambda bus: bus["vm_pu"])[:WORST_ROWS]))
    if len(branches) <= ALL_ROWS_UP_TO:
        console.print(_branch_table("Branches", branches))
    else:
        ranked = sorted(branches, key=lambda b: (b["loading_percent"] or 0, abs(b["p_from_mw"])), reverse=True)
        console.print(_branch_table("Highest loadings", ranked[:WORST_ROWS]))
    if max(len(buses), len(branches)) > ALL_ROWS_UP_TO:
        console.print("--json lists every bus and branch.")


def _bus_table(title: str, buses: list[dict[str, Any]]) -> Table:
    table = _table(title, "Bus", "Voltage, pu", "Angle, degrees")
    for bus in buses:
        values = ("dead", "") if bus["va_degree"] is None else (f"{bus['vm_pu']:.4f}", f"{bus['va_degree']:z.3f}")
        table.add_row(Text(bus["name"]), *values)
    return table


def _branch_table(title: str, branches: list[dict[str, Any]]) -> Table:
    table = _table(title, "Branch", "From, MW", "From, MVAr", "To, MW", "Loading, %")
    for branch in branches:
        loading = "unrated" if branch["loading_percent"] is None else f"{branch['loading_percent']:.1f}"
        flows = (_power(branch[key]) for key in ("p_from_mw", "q_from_mvar", "p_to_mw"))
        values = (*flows, loading) if branch["in_service"] else ("", "", "", "out")
        table.add_row(Text(branch["name"]), *values, style="bold red" if _is_overloaded(branch) else None)
    return table


def _table(title: str, name: str, *numbers: str) -> Table:
    table = Table(title=f"\n{title}", title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, show_edge=False)
    table.add_column(name, overflow="fold")
    for heading in numbers:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _is_overloaded(branch: dict[str, Any]) -> bool:
    return round(branch["loading_percent"] or 0, 4) > 100


def _power(value: float) -> str:
    return f"{value:z,.3f}"
