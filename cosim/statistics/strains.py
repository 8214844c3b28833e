"""Where a run has gone beyond what its model can be trusted with: the columns that count it, and what is said of it."""

from collections.abc import Iterable
from typing import NamedTuple

from cosim.kernel.log import Event


class Strain(NamedTuple):
    kind: str  # of the events that are counted
    what: str  # with {runs}, for where it happened
    advice: str


STRAINS = {
    "searches_given_up": Strain(
        "gave_up",
        "a search gave up in {runs}",
        "After a collapse, load was then shed all over the island, so the loss may be too large; a frequency that "
        "would not settle was taken for settled. Every figure that holds such a run is in doubt."
        " See its gave_up events.",
    ),
    "unsurvivable_imbalances": Strain(
        "imbalance",
        "an island survived an imbalance that no real one could in {runs}",
        "It was balanced at once, so the loss may be too small. Set `frequency: true` to see whether it would live.",
    ),
    "over_absorptions": Strain(
        "over_absorbed",
        "a plant absorbed far more MVAr than its limit allows in {runs}",
        "The lines gave more than all units could take. A real voltage would have run away, so the loss may be too "
        "small. See the over_absorbed events.",
    ),
}


def strains_in(events: Iterable[Event]) -> dict[str, int]:
    kinds = [event.kind for event in events]
    return {column: kinds.count(own.kind) for column, own in STRAINS.items()}
