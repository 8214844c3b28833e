"""What an operator sends in place of the right remedy."""

import numpy as np

from cosim.kit import Change, Layout, Picture


def mistaken_branch(layout: Layout, picture: Picture, branch: int) -> tuple[int, Picture] | None:
    """The most loaded neighbour that is not overloaded, and the picture with the alarm's loading read onto it."""
    topology, loading = layout.topology, picture.loading_percent
    near = {other for bus in topology.ends[branch] for other, _ in topology.neighbours[bus]}
    if not (able := [other for other in near - picture.overloads.keys() if loading[other] > 1]):
        return None
    other = max(able, key=lambda each: (round(float(loading[each]), 6), layout.branch_rank[each]))
    factor = np.where(np.arange(len(loading)) == other, loading[branch] / loading[other], 1.0)
    readings = {name: getattr(picture, name) * factor for name in ("from_mva", "to_mva", "loading_percent")}
    return other, picture.altered(**readings)


def halved(picture: Picture, change: Change) -> Change:
    return Change(
        set_units=tuple((unit, (p_mw + float(picture.output_mw[unit])) / 2) for unit, p_mw in change.set_units),
        shed_loads=tuple((bus, p_mw / 2) for bus, p_mw in change.shed_loads),
    )


def misdirected(layout: Layout, picture: Picture, change: Change, draw: float) -> Change:
    """The largest part that raises generation or sheds load goes to another bus, drawn from those within reach."""
    units, outputs, cuts = layout.grid.units, dict(change.set_units), dict(change.shed_loads)
    raised = {unit: p_mw - picture.output_mw[unit] for unit, p_mw in outputs.items() if p_mw > picture.output_mw[unit]}
    by_bus = np.bincount(units.bus[list(raised)], list(raised.values()), len(picture.reachable))
    if cuts and max(cuts.values()) > by_bus.max():
        amount_mw = cuts.pop(bus := max(cuts, key=cuts.__getitem__))
        others = [b for b in np.flatnonzero(picture.reachable & (picture.load_mva.real > 0)).tolist() if b != bus]
        if others:
            other = others[int(draw * len(others))]
            cuts[other] = cuts.get(other, 0.0) + amount_mw
    else:
        bus = int(by_bus.argmax())
        outputs = {unit: p_mw for unit, p_mw in outputs.items() if units.bus[unit] != bus}
        able = picture.running & picture.reachable[units.bus] & (units.bus != bus) & (units.max_mw > 0)
        if others := np.flatnonzero(able).tolist():
            other = others[int(draw * len(others))]
            planned_mw = outputs.get(other, float(picture.output_mw[other]))
            outputs[other] = max(min(planned_mw + float(by_bus[bus]), float(units.max_mw[other])), planned_mw)
    return Change(set_units=tuple(outputs.items()), shed_loads=tuple(cuts.items()))
