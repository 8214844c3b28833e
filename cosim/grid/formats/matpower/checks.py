"""What the values in a MATPOWER case's bus, gen and branch tables must satisfy."""

from collections.abc import Sequence

import numpy as np

from cosim.grid.formats.matpower import columns as col
from cosim.grid.formats.matpower.case import Case, Findings
from cosim.grid.formats.matpower.matlab_values import Matrix
from cosim.grid.model import Bools, Floats

LARGEST_BUS_NUMBER = 2**53  # beyond it, neighbouring whole numbers read as the same one


def check_values(case: Case, findings: Findings) -> None:
    _check_buses(case, findings)
    _check_units(case, findings)
    _check_branches(case, findings)


def _check_buses(case: Case, findings: Findings) -> None:
    bus = case.bus.numbers
    numbers = bus[:, col.BUS_I]
    usable = (numbers >= 0) & (numbers < LARGEST_BUS_NUMBER) & (numbers == np.floor(numbers))
    repeated = np.ones(len(bus), dtype=np.bool_)
    repeated[np.unique(numbers, return_index=True)[1]] = False

    _check_numbers("bus", case.bus, findings, finite=(col.PD, col.QD, col.GS, col.BS, col.VM, col.VA))
    findings.add_rows(
        "bus", case.bus, ~usable, lambda row: f"{row[col.BUS_I]:.15g} is not a bus number. Use 1, 2, 3 and the like."
    )
    findings.add_rows(
        "bus",
        case.bus,
        usable & repeated,
        lambda row: f"bus {row[col.BUS_I]:.15g} is listed already. Give each bus its own number.",
    )
    findings.add_rows(
        "bus",
        case.bus,
        ~np.isin(bus[:, col.BUS_TYPE], (col.PQ, col.PV, col.REF, col.ISOLATED)),
        lambda row: f"the type is {row[col.BUS_TYPE]:g}. Use 1 (PQ), 2 (PV), 3 (reference) or 4 (isolated).",
    )


def _check_units(case: Case, findings: Findings) -> None:
    bus, gen = case.bus.numbers, case.gen.numbers
    on = (gen[:, col.GEN_STATUS] > 0) & case.units_connected()
    holding = on & np.isin(gen[:, col.GEN_BUS], bus[np.isin(bus[:, col.BUS_TYPE], (col.PV, col.REF)), col.BUS_I])

    finite, limits = (col.PG, col.QG, col.VG, col.GEN_STATUS), (col.QMAX, col.QMIN, col.PMAX, col.PMIN)
    _check_numbers("gen", case.gen, findings, finite, limits)
    _check_bus_known("gen", case.gen, col.GEN_BUS, case, findings)
    _check_range(case.gen, on, col.PMIN, col.PMAX, findings)
    _check_range(case.gen, holding, col.QMIN, col.QMAX, findings)
    findings.add_rows(
        "gen",
        case.gen,
        holding & (gen[:, col.VG] <= 0),
        lambda row: f"the voltage set point Vg is {row[col.VG]:g}. Give it in per unit, such as 1.02.",
    )


def _check_branches(case: Case, findings: Findings) -> None:
    branch = case.branch.numbers
    on = (branch[:, col.BR_STATUS] != 0) & case.branches_connected()

    finite = (col.BR_R, col.BR_X, col.BR_B, col.TAP, col.SHIFT)
    _check_numbers("branch", case.branch, findings, finite, limits=(col.RATE_A,))
    _check_bus_known("branch", case.branch, col.F_BUS, case, findings)
    _check_bus_known("branch", case.branch, col.T_BUS, case, findings)
    # MATPOWER multiplies the admittance by the status, so a status of 2 does not simply mean "in service".
    findings.add_rows(
        "branch",
        case.branch,
        ~np.isin(branch[:, col.BR_STATUS], (0, 1)),
        lambda row: f"the status is {row[col.BR_STATUS]:g}. Use 1 (in service) or 0 (out of service).",
    )
    findings.add_rows(
        "branch",
        case.branch,
        on & (branch[:, col.BR_R] == 0) & (branch[:, col.BR_X] == 0),
        lambda row: "r and x are both 0. Give it a small reactance, such as 0.0001, or merge its two buses.",
    )
    findings.add_rows(
        "branch",
        case.branch,
        on & (branch[:, col.RATE_A] < 0),
        lambda row: f"rateA is {row[col.RATE_A]:g}. Give the rating in MVA, or 0 for none.",
    )


def _check_numbers(
    name: str, table: Matrix, findings: Findings, finite: Sequence[int], limits: Sequence[int] = ()
) -> None:
    """Limits may be infinite; nothing may be NaN."""
    bad = np.zeros(table.numbers.shape, dtype=np.bool_)
    bad[:, list(finite)] = ~np.isfinite(table.numbers[:, list(finite)])
    bad[:, list(limits)] = np.isnan(table.numbers[:, list(limits)])

    def message(row: Floats) -> str:
        columns = [c for c in sorted((*finite, *limits)) if np.isnan(row[c]) or (c in finite and np.isinf(row[c]))]
        faults = (f"{col.HEADINGS[name][c]} is {'NaN' if np.isnan(row[c]) else 'infinite'}" for c in columns)
        return f"{', '.join(faults)}. Give a number."

    findings.add_rows(name, table, np.asarray(bad.any(axis=1)), message)


def _check_bus_known(name: str, table: Matrix, column: int, case: Case, findings: Findings) -> None:
    findings.add_rows(
        name,
        table,
        ~np.isin(table.numbers[:, column], case.bus.numbers[:, col.BUS_I]),
        lambda row: f"there is no bus {row[column]:.15g}. Correct the number, or add the bus to the bus table.",
    )


def _check_range(gen: Matrix, matters: Bools, low: int, high: int, findings: Findings) -> None:
    lows, highs, headings = gen.numbers[:, low], gen.numbers[:, high], col.HEADINGS["gen"]
    findings.add_rows(
        "gen",
        gen,
        matters & ((lows > highs) | (lows == np.inf) | (highs == -np.inf)),
        lambda row: (
            f"no output lies between {headings[low]} {row[low]:g} and {headings[high]} {row[high]:g}. "
            "Correct them; the maximum comes first."
        ),
    )
