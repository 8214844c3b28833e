"""The columns of MATPOWER's tables: where we find them, and the names by which a case file may call them."""

# Counted from 0. Versions 1 and 2 of the format differ only in later columns.
BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, VA = range(9)
BASE_KV = 9
GEN_BUS, PG, QG, QMAX, QMIN, VG, MBASE, GEN_STATUS, PMAX, PMIN = range(10)
F_BUS, T_BUS, BR_R, BR_X, BR_B, RATE_A, RATE_B, RATE_C, TAP, SHIFT, BR_STATUS = range(11)
MODEL, STARTUP, SHUTDOWN, NCOST, COST = range(5)
DC_STATUS = 2

PQ, PV, REF, ISOLATED = 1, 2, 3, 4
PIECEWISE_LINEAR, POLYNOMIAL = 1, 2

# The columns that every version of the format has, as case files head them.
HEADINGS = {
    "bus": ("bus_i", "type", "Pd", "Qd", "Gs", "Bs", "area", "Vm", "Va", "baseKV", "zone", "Vmax", "Vmin"),
    "gen": ("bus", "Pg", "Qg", "Qmax", "Qmin", "Vg", "mBase", "status", "Pmax", "Pmin"),
    "branch": ("fbus", "tbus", "r", "x", "b", "rateA", "rateB", "rateC", "ratio", "angle", "status"),
    "gencost": ("model", "startup", "shutdown", "n"),
}


def _from(first: int, names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What each of MATPOWER's index functions returns, counted from 1. They return in this order, which is not always
# that of the columns, and a file receives the values by position.
INDEX_FUNCTIONS = {
    "idx_bus": _from(1, "PQ PV REF NONE")
    | _from(1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
    "idx_gen": _from(1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _from(22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN")
    | _from(11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
    "idx_brch": _from(1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _from(14, "PF QF PT QT MU_SF MU_ST")
    | _from(12, "ANGMIN ANGMAX")
    | _from(20, "MU_ANGMIN MU_ANGMAX"),
    "idx_cost": _from(1, "PW_LINEAR POLYNOMIAL") | _from(1, "MODEL STARTUP SHUTDOWN NCOST COST"),
}
CONSTANTS = {name: number for outputs in INDEX_FUNCTIONS.values() for name, number in outputs.items()}
