"""Checking one variant of a task analysis, and comparing two, as data that JSON can hold."""

from typing import Any, NamedTuple

from cosim.analyses.task_inputs import Keys
from cosim.files.tree import Document
from cosim.hra.cream import FUNCTIONS
from cosim.statistics.intervals import Sample, within
from cosim.tasks.chain import Chain, Finding
from cosim.tasks.exact import never_ends, solve
from cosim.tasks.sampling import sample
from cosim.tasks.space import Space


class Checked(NamedTuple):
    result: dict[str, Any]
    traces: dict[str, tuple[set[int], set[int]]]  # by property: those that reached it, and those that may have


def check(chain: Chain, keys: Keys, document: Document) -> Checked:
    if keys.exact:
        space = Space(chain, keys.max_states, document.place("exact"))
        findings = [solve(space, index, keys.likeliest) for index in range(len(chain.queries))]
        properties = {
            name: _property(finding, finding.probability, finding.probability, 0)
            for name, finding in zip(keys.properties, findings, strict=True)
        }
        result = {"exact": True, "states": space.size, "never_ends": never_ends(space), "properties": properties}
        return Checked(result, {})
    sampled, size = sample(chain, keys.samples, keys.seed, keys.max_steps, keys.likeliest), keys.samples
    properties, traces = {}, {}
    for name, finding, reached, undecided in zip(keys.properties, *sampled[:3], strict=True):
        traces[name] = reached, reached | undecided
        low = within(_counted(size, len(reached), 0), 0, 1, keys.confidence).low
        high = within(_counted(size, len(reached | undecided), 0), 0, 1, keys.confidence).high
        properties[name] = _property(finding, low, high, len(undecided))
    about = {"exact": False, "samples": size, "seed": keys.seed, "confidence": keys.confidence}
    return Checked({**about, "traces": sampled.endings, "properties": properties}, traces)


def differences(own: Checked, baseline: Checked, keys: Keys) -> dict[str, dict[str, float]]:
    """Paired by trace. An undecided trace counts against each bound."""
    found = {}
    for name, ours in own.result["properties"].items():
        if theirs := baseline.result["properties"].get(name):
            low = high = mean = ours["probability"] - theirs["probability"]
            if not keys.exact:
                (surely, possibly), (base_surely, base_possibly) = own.traces[name], baseline.traces[name]
                least, most = (
                    within(_counted(keys.samples, len(a - b), len(b - a)), -1, 1, keys.confidence)
                    for a, b in ((surely, base_possibly), (possibly, base_surely))
                )
                low, high = least.low, most.high
            found[name] = {"mean": mean, "low": low, "high": high}
    return found


def _counted(size: int, ones: int, minus_ones: int) -> Sample:
    mean = (ones - minus_ones) / size
    return Sample(size, mean, (ones + minus_ones) / size - mean**2, -float(minus_ones > 0), float(ones > 0))


def _property(finding: Finding, low: float, high: float, undecided: int) -> dict[str, Any]:
    first = [(error, chance) for error, chance in finding.by_first_error.items() if error]
    first.sort(key=lambda pair: (-pair[1], pair[0]))
    return {
        "probability": finding.probability,
        "low": low,
        "high": high,
        "undecided": undecided,
        "likeliest": [
            {"probability": way.probability, "errors": [error._asdict() for error in way.errors], "trace": way.story}
            for way in finding.ways
        ],
        "first_errors": [{**error._asdict(), "probability": chance} for error, chance in first],
        "by_function": {own: sum((p for error, p in first if error.function == own), 0.0) for own in FUNCTIONS},
        "without_error": finding.by_first_error.get(None, 0.0),
    }
