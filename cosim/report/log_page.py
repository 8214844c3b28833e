"""What stands in for the replay of a run that can no longer be played: its story and its stored log."""

from collections.abc import Sequence

from cosim.kernel.log import Event
from cosim.report.blocks import Table
from cosim.report.contents import Content
from cosim.report.page import page
from cosim.report.wording import sentence
from cosim.statistics import story

MOST_EVENTS = 5000


def log_page(title: str, outcome: str, reason: str, events: Sequence[Event], start_s: float) -> str:
    rows = [
        [str(e.id), story.clock(int(e.time_s), start_s), story.sentence(e), "" if e.cause is None else str(e.cause)]
        for e in events[:MOST_EVENTS]
    ]
    rest = f"These are the first {MOST_EVENTS:,} of {len(events):,}. Results.events has all." * (
        len(events) > len(rows)
    )
    contents = [
        Content("story", "Chain of causes", [Table("", [], [[line] for line in story.tell(events, start_s)])]),
        Content("events", "Events", [Table("", ["Event", "Time", "What", "Caused by"], rows, rest)]),
    ]
    return page("replay", title, contents, outcome, caveats=[sentence(reason)])
