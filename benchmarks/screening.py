"""What the screening of single outages misses, against a full AC solution of each, and what it adds to loading.

Usage: python benchmarks/screening.py FOLDER, where the folder holds RTS-GMLC and PGLib's cases.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from cosim.grid.flow.state import Change
from cosim.grid.planning.contingencies import Contingencies
from cosim.scenario.case import Case
from cosim.scenario.load import load

T = TypeVar("T")
CASES = {"RTS_GMLC.m": "as_given", "pglib_opf_case118_ieee.m": "opf", "pglib_opf_case1354_pegase.m": "opf"}


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def loaded(source: str, dispatch: str) -> tuple[Case, float]:
    scenario, seconds = timed(lambda: load({"grid": {"case": source, "dispatch": dispatch}}))
    return scenario.setups["base"].case, seconds


def compared(case: Case) -> tuple[list[str], float]:
    """Cells of the table, and the time of the analysis that loading runs."""
    physics, study = case.physics(), Contingencies(case.physics(), case.base)
    analysed, seconds = timed(study.analysed)
    worst, all_s = timed(
        lambda: {
            outage: max(physics.after(case.base, Change(open_branches=(outage,))).overloads.values(), default=0)
            for outage in study.outages.tolist()
        }
    )
    insecure = {outage for outage, percent in worst.items() if percent}
    cells = [f"{len(worst):,}", str(len(insecure))]
    for found in (study.screened(), analysed):
        flagged = {each.outage for each in found if each.overloads}
        missed = insecure - flagged
        up_to = f" (to {max(worst[outage] for outage in missed):.1f} %)" if missed else ""
        cells.append(f"{len(missed)}{up_to}, {len(flagged - insecure)}")
    return [*cells, f"{seconds / all_s:.2f}"], seconds


def main(folder: Path) -> None:
    load({"grid": "rts24"})  # the imports
    print("| Grid | Dispatch | Outages | Insecure | Factors: missed, false | Solved too | Time over full | Loading |")
    for name, dispatch in {"rts24": "as_given", **CASES}.items():
        source = str(folder / name) if name in CASES else name
        case, seconds = loaded(source, dispatch)
        cells, analysis_s = compared(case)
        plain_s = seconds - analysis_s  # a load without any contingency analysis
        print("|", " | ".join([name, dispatch, *cells, f"{seconds / plain_s:.1f}"]), "|", flush=True)
        case, seconds = loaded(source, "secure")
        print("|", " | ".join([name, "secure", *compared(case)[0], f"{seconds / plain_s:.1f}"]), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
