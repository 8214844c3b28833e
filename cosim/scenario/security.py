"""The warning of a base case that is not N-1 secure."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cosim.grid.model import Floats
from cosim.grid.planning.contingencies import Contingencies, Contingency
from cosim.scenario.case import Case, named
from cosim.scenario.setup import Setup


def security_notes(setups: Mapping[str, Setup]) -> Iterator[str]:
    """Once for each case: of the first variant that is insecure, or under `dispatch: secure` of the least secure."""
    groups: dict[tuple[str, bool], dict[tuple[Case, bytes], str]] = {}
    for name, setup in setups.items():
        case = setup.case
        if not case.base.overloads:  # which has its own warning
            group = groups.setdefault((case.keys.case, case.keys.dispatch == "secure"), {})
            group.setdefault((case, _limit_percent(setup).tobytes()), name)
    for (_, is_secure), group in groups.items():
        studies = ((name, _analysed(setups[name])) for name in group.values())
        if is_secure:
            name, found = max(studies, key=lambda study: len(_insecure(study[1])))
        else:
            name, found = next((study for study in studies if _insecure(study[1])), ("", []))
        if note := found and (_unsecured if is_secure else _tripping)(setups[name].case, found):
            yield f"in variant {name}, {note}" if len(group) > 1 or len(groups) > 1 else note


def _limit_percent(setup: Setup) -> Floats:
    """Where protection trips. A secure dispatch promises the continuous ratings as well."""
    ratings = setup.case.keys.ratings
    is_all_derived = ratings.source == "n_minus_1" and not (ratings.only_missing or ratings.table or ratings.branches)
    if is_all_derived and (1 + ratings.margin) * ratings.scale * min(setup.trip_percent.min(initial=100), 100) >= 100:
        return np.full(len(setup.trip_percent), np.inf)  # every outage was solved to rate the branches
    return np.minimum(setup.trip_percent, 100.0 if setup.case.keys.dispatch == "secure" else np.inf)


def _analysed(setup: Setup) -> list[Contingency]:
    return Contingencies(setup.case.physics("fast"), setup.case.base, _limit_percent(setup)).analysed()


def _insecure(found: Sequence[Contingency]) -> list[Contingency]:
    return [each for each in found if each.overloads]


def _tripping(case: Case, found: list[Contingency]) -> str:
    remedy = "grid.ratings: n_minus_1" if _is_derived(case) else "grid.dispatch: secure"
    verb = "causes" if len(_insecure(found)) == 1 else "cause"
    return f"not N-1 secure: {_count(found)} {verb} trips ({_worst(case, found)}). If that is not meant, try {remedy}."


def _unsecured(case: Case, found: list[Contingency]) -> str:
    sentences, insecure = [], [each.outage for each in _insecure(found)]
    if insecure:
        remedy = "higher ratings or a lower grid.load_scale"
        if _is_derived(case):
            remedy = "grid.ratings: n_minus_1, since derived ratings come after the dispatch"
        sentences.append(
            f"the dispatch cannot secure {_count(found)}: {named(case.grid, insecure)} ({_worst(case, found)}). "
            f"Try {remedy}."
        )
    splitting = [each.outage for each in found if each.splits]
    negligible_mw = 1e-6 * case.load_mw
    shedding = [each.outage for each in found if each.lost_mw > negligible_mw and not each.splits]
    harms = [
        f"{harm} by the loss of {named(case.grid, outages, 3)}"
        for harm, outages in (("the grid is split", splitting), ("load is shed for its voltage", shedding))
        if outages
    ]
    if harms:
        sentences.append(f"{'It' if insecure else 'the secure dispatch'} prevents only overloads: {'; '.join(harms)}.")
    return " ".join(sentences)


def _is_derived(case: Case) -> bool:
    return case.keys.ratings.source == "base_flow"


def _count(found: list[Contingency]) -> str:
    about = "" if all(each.is_exact for each in found) else "about "
    return f"{about}{len(_insecure(found)):,} of {len(found):,} single outages"


def _worst(case: Case, found: list[Contingency]) -> str:
    insecure, names = _insecure(found), case.grid.branches.name
    worst = next((each for each in insecure if each.is_exact), insecure[0])
    branch, percent = worst.overloads[0]
    return f"losing {names[worst.outage]} loads {names[branch]} to {percent:.1f} %"
