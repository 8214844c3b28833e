"""Results folders with made-up runs, and a reader for the page."""

import json
from html.parser import HTMLParser
from typing import NamedTuple

from cosim.files.values import parse_duration
from cosim.kernel.log import Event
from cosim.report.contents import figures_in, gather
from cosim.statistics.metrics import FIRST_METRICS, measure, metrics_of
from cosim.store import folder as layout
from cosim.store.results import Results
from cosim.store.tables import EVENTS, runs_schema, table

HOSTILE = ["<script>console.error(1)</script>", "<b>x</b>", "</script><!--", "%{x}", '&amp; $a$ "q" {{ 1 }}']


class Run(NamedTuple):
    variant: str
    events: tuple = ()  # each is (time_s, kind, element), and may go on with value, detail and cause
    weight: float = 1.0
    error: str | None = None


def loss(time_s, load_mw=50.0, branch="1-2"):
    return ((time_s, "trip", branch), (time_s, "load_shed", "2", load_mw))


def _event(number, time_s, kind, element, value=None, detail="", cause=None):
    return Event(number, time_s, kind, element, cause, value, detail)


def store(folder, manifest, durations, runs, part_rows=2000, restoration=False, **top):
    """Stores the runs under the manifest of a real campaign, with one variant for each name in `durations`."""
    model = next(iter(manifest["scenario"]["variants"].values()))
    variants = {
        name: model | {"duration": duration, "restoration": {"enabled": restoration}}
        for name, duration in durations.items()
    }
    scenario = {"variants": variants, "baseline": next(iter(variants)), "runs": max(len(runs) // len(variants), 1)}
    manifest = manifest | {"scenario": manifest["scenario"] | scenario | top, "metrics": FIRST_METRICS}
    manifest |= {key: [manifest[key][0] | {"variants": list(variants)}] for key in ("grids", "loads")}
    for name in ("runs", "events"):
        (folder / name).mkdir(parents=True)
    (folder / layout.MANIFEST).write_text(json.dumps(manifest))
    numbers = dict.fromkeys(variants, -1)
    for start in range(0, len(runs), part_rows):
        rows, events = [], []
        for name, happenings, weight, error in runs[start : start + part_rows]:
            numbers[name] += 1
            log = [_event(i, *own) for i, own in enumerate(happenings)]
            duration_s, load_mw = parse_duration(durations[name]), manifest["grids"][0]["load_mw"]
            metrics = [None] * len(FIRST_METRICS) if error else measure(log, duration_s, load_mw).values()
            rows.append((name, numbers[name], "failed" if error else "ok", weight, *metrics, error))
            events += [(name, numbers[name], *event) for event in log]
        layout.write_part(folder, "events", start, table(events, EVENTS))
        layout.write_part(folder, "runs", start, table(rows, runs_schema((), metrics_of(manifest))))
    return Results(folder)


def blocks_of(results, anchor):
    return next(content.blocks for content in gather(results) if content.anchor == anchor)


def figures_of(results):
    return figures_in(gather(results))


def lines(figure):
    """Each variant's line, without the edges of its band."""
    return {trace.name: trace for trace in figure.data if trace.showlegend}


class Page(HTMLParser):
    """A page's tags, its visible text, and the rows of its tables."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self._texts, self._hidden, self._in_cell = [], [], [], False, False
        self.feed(html)
        self.text = " ".join("".join(self._texts).split())
        self.sections = [attributes["id"] for tag, attributes in self.tags if tag == "section"]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._hidden = tag in ("script", "style")
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self._in_cell = True
            self.rows[-1].append("")
            self._texts.append(" ")

    def handle_endtag(self, tag):
        self._hidden = False
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if not self._hidden:
            self._texts.append(data)
        if self._in_cell:
            self.rows[-1][-1] += data
