"""MATPOWER cases, from .m and .mat files."""

from dataclasses import replace
from pathlib import Path

from cosim.files.errors import InputError, Problem
from cosim.files.text import read_bytes, read_text
from cosim.grid.formats.matpower.case import refuse_unreadable
from cosim.grid.formats.matpower.columns import CONSTANTS
from cosim.grid.formats.matpower.grid import grid_from
from cosim.grid.formats.matpower.matlab_binary import load_variables
from cosim.grid.formats.matpower.matlab_statements import interpret
from cosim.grid.formats.matpower.matlab_values import Struct
from cosim.grid.model import Grid

_VERSION_1_OUTPUTS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")


def read_m(path: Path) -> Grid:
    """The case in a MATLAB function or script, which is read and never run."""
    workspace = interpret(read_text(path), path)
    if workspace.outputs:
        case = _returned_case(workspace.variables, workspace.outputs, path)
    else:
        case = _case_among({name: value for name, value in workspace.variables.items() if name not in CONSTANTS}, path)
    grid = grid_from(case, path)
    # A slip such as `mcp.bus(:, 3) = mcp.bus(:, 3) / 1000` was meant to change the case, and must not pass in silence.
    if others := [f"{v} (line {n})" for v, n in workspace.unread.items() if workspace.variables[v] is not case]:
        note = f"These variables cannot be worked out, and the grid does not use them: {', '.join(others[:5])}."
        return replace(grid, notes=(*grid.notes, note))
    return grid


def read_mat(path: Path) -> Grid:
    """The case in a MATLAB data file, as one struct or as a variable for each table."""
    return grid_from(_case_among(load_variables(read_bytes(path), path), path), path)


def _returned_case(variables: Struct, outputs: tuple[str, ...], path: Path) -> Struct:
    first = variables.get(outputs[0])
    refuse_unreadable([first])
    if isinstance(first, dict):
        return first
    if len(outputs) < 4:
        remedy = "Fill in its baseMVA, bus, gen and branch, or correct the name in the function's first line."
        raise InputError(Problem(f"the function returns {outputs[0]}, which is not set to a case. {remedy}", path))
    # Version 1 returns its tables one by one, known by their position. The last two are optional.
    known = _VERSION_1_OUTPUTS if len(outputs) >= len(_VERSION_1_OUTPUTS) else _VERSION_1_OUTPUTS[:4]
    names = (*known, *outputs[len(known) :])
    return {name: variables[output] for name, output in zip(names, outputs, strict=True) if output in variables}


def _case_among(variables: Struct, path: Path) -> Struct:
    refuse_unreadable([mpc := variables.get("mpc")])
    if isinstance(mpc, dict):
        return mpc
    if "bus" in variables:
        return variables
    refuse_unreadable(variables.values())  # any of them may be the case
    cases = {name: value for name, value in variables.items() if isinstance(value, dict) and "bus" in value}
    if len(cases) > 1:
        message = f"the file holds several cases: {', '.join(list(cases)[:10])}. Name the one to use mpc."
        raise InputError(Problem(message, path))
    if not cases:
        remedy = "It needs a struct with baseMVA, bus, gen and branch, or variables with those names."
        raise InputError(Problem(f"the file holds no MATPOWER case. {remedy}", path))
    return next(iter(cases.values()))
