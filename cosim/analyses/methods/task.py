"""Task models: the probability of outcomes, with the human errors that PEOFM generates from a procedure."""

from pathlib import Path
from typing import Any

from cosim.analyses.exports import named_after, write_exports
from cosim.analyses.layout import Block, Facts, Table, figure
from cosim.analyses.task_inputs import Keys, chain_of, located
from cosim.analyses.task_results import check, differences
from cosim.files.errors import InputError
from cosim.files.schema import validated
from cosim.files.tree import Document, fold
from cosim.scenario.variants import variant_documents
from cosim.tasks import prism
from cosim.tasks.chain import Chain
from cosim.tasks.diagram import diagram
from cosim.tasks.saturation import saturation_notes

_SHARED = ("method", "exact", "samples", "export")  # besides those that no variant of a scenario may change either
_SHOWN_ERRORS = 5


def compute(keys: Keys, document: Document) -> dict[str, Any]:
    for name, changes in keys.variants.items():
        for key in (key for key in changes or () if fold(key.split(".")[0]) in _SHARED):
            complaint = f"{key} holds for the whole analysis. Move it out of the variant."
            raise InputError(document.place("variants", name, key).problem(complaint))
    # Every variant is read before any is checked, so that a slip in the last does not cost the time of the others.
    prepared = {}
    for name, own in variant_documents(document).items():
        own_keys = validated(Keys, own.root, own)
        prepared[name] = chain_of(own_keys, own), own_keys, own
    written = _export({name: own[:2] for name, own in prepared.items()}, keys, document)
    checked = {name: check(*own) for name, own in prepared.items()}
    baseline = keys.baseline or next(iter(checked))
    notes = [
        f"in {name}, {note}" if keys.variants else note
        for name, (chain, *_) in prepared.items()
        for note in saturation_notes(chain.system.model, chain.conditions)
    ]
    if not keys.variants:
        return {**checked[baseline].result, "written": written, "notes": notes}
    variants = {
        name: {**own.result, "differences": {} if name == baseline else differences(own, checked[baseline], keys)}
        for name, own in checked.items()
    }
    return {"baseline": baseline, "variants": variants, "written": written, "notes": notes}


def _export(variants: dict[str, tuple[Chain, Keys]], keys: Keys, document: Document) -> list[str]:
    files: list[tuple[Path, str]] = []
    for name, (chain, own) in variants.items():
        for key, given in ((key, given) for key, given in keys.export if given):
            path = located(given, document, document.place("export", key))
            path = named_after(path, name) if keys.variants else path
            if key == "diagram":
                files.append((path, diagram(chain.system.model)))
                continue
            model, properties = prism.export(chain)
            lines = [f"// {' '.join(k.split())}\n{text};\n" for k, text in zip(own.properties, properties, strict=True)]
            files += [(path, model), (path.with_suffix(".props"), "".join(lines))]
    inputs = [document.file, *(chain.system.model.place.file for chain, _ in variants.values())]
    return write_exports(files, document.place("export"), "variants", inputs)


def describe(result: dict[str, Any]) -> list[Block]:
    variants = result.get("variants") or {"": result}
    found = [(variant, name, own) for variant, each in variants.items() for name, own in each["properties"].items()]
    headings = ("Variant", "Property") if "variants" in result else ("Property",)
    exact = (first := next(iter(variants.values())))["exact"]
    title = "Exact probabilities" if exact else f"Probabilities, with {100 * first['confidence']:g} % intervals"

    digits = 5 if exact else 3

    def row(variant: str, name: str, own: dict[str, Any], *columns: str) -> tuple[str, ...]:
        return (*(variant, name)[-len(headings) :], *(figure(own[key], digits) for key in columns))

    interval = () if exact else ("low", "high")
    columns = ("probability", *interval, *(["undecided"] if any(own["undecided"] for *_, own in found) else []))
    blocks: list[Block] = [Table(title, headings, (*map(str.title, columns),), [row(*own, *columns) for own in found])]
    if result["notes"]:
        blocks.append(Facts("Warnings", {str(number): note for number, note in enumerate(result["notes"], 1)}))
    compared = [(variant, *pair) for variant, each in variants.items() for pair in each.get("differences", {}).items()]
    if rows := [row(*own, "mean", *interval) for own in compared]:
        numbers = ("Difference", *map(str.title, interval))
        blocks.append(Table(f"Differences from {result['baseline']}", headings, numbers, rows))
    blocks.append(Facts("Traces", {variant or "All": _endings(own) for variant, own in variants.items()}))
    for variant, name, own in found:
        blocks += _causes(f"{variant}, {name}" if variant else name, own, digits)
    if result["written"]:
        blocks.append(Facts("Written", {str(number): path for number, path in enumerate(result["written"], 1)}))
    return blocks


def _endings(result: dict[str, Any]) -> str:
    if result["exact"]:
        return f"{result['states']:,} states; the chance of never ending is {figure(result['never_ends'])}"
    return "{ended:,} ended, {endless:,} can never end, {cut_off:,} were cut off".format(**result["traces"])


def _causes(title: str, own: dict[str, Any], digits: int) -> list[Block]:
    causes = [
        (each["description"], f"{each['function']}: {each['kind'].replace('_', ' ')}", each["probability"])
        for each in own["first_errors"]
    ]
    rest = sum(chance for *_, chance in causes[_SHOWN_ERRORS:])
    causes = [*causes[:_SHOWN_ERRORS], ("makes another error", "", rest), ("makes no error", "", own["without_error"])]
    rows: list[tuple[str, ...]] = [(words, error, figure(chance, digits)) for words, error, chance in causes if chance]
    blocks: list[Block] = []
    if rows:
        blocks.append(Table(f"{title}: by the first error", ("The person", "Error"), ("Probability",), rows))
    if ways := [
        (" ".join(way["trace"]) or "Nothing happens.", figure(way["probability"], digits)) for way in own["likeliest"]
    ]:
        blocks.append(Table(f"{title}: the likeliest ways", ("Trace",), ("Probability",), [*ways]))
    return blocks
