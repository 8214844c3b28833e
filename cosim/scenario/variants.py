"""One document for each variant, and changes from the command line."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from cosim.files.errors import InputError, Problem, suggest
from cosim.files.tree import MAX_DEPTH, Branch, Document, Place, as_tree, fold
from cosim.files.yaml import parse_yaml
from cosim.scenario.keys.presets import SWITCHES
from cosim.scenario.keys.top import Campaign

Changes = Mapping[str, Any] | Iterable[str]


class Override(NamedTuple):
    key: str  # dotted
    value: Any
    place: Place

    def leaves(self) -> Iterator[tuple[str, Place]]:
        """Every single value that it sets, by its dotted path in one spelling."""
        if isinstance(self.value, Branch) and self.value:
            for key, value in self.value.items():
                yield from Override(f"{self.key}.{key}", value, self.value.places[key]).leaves()
        else:
            yield ".".join(map(fold, self.key.split("."))), self.place


def parse_changes(changes: Changes) -> list[Override]:
    """From a mapping, or from `KEY=VALUE` strings whose value is YAML."""
    if isinstance(changes, Mapping):
        return [Override(key, as_tree(value, Place()), Place()) for key, value in changes.items()]
    parsed = []
    for change in [changes] if isinstance(changes, str) else changes:
        key, equals, value = (part.strip() for part in change.partition("="))
        if not (equals and key):
            raise InputError(f"--set {change}: write KEY=VALUE, such as operator.cognition=perfect.")
        typed = f"--{key} {value}" if key in ("runs", "seed") else f"--set {change}"
        typed = typed if len(typed) <= 200 else f"{typed[:60]}…"
        parsed.append(Override(key, parse_yaml(value, typed, numbered=False), Place(typed)))
    return parsed


def with_changes(document: Document, changes: list[Override]) -> Document:
    """The document as if the changes were written in it. So a variant's own overrides still come on top."""
    for key, value, place in changes:
        path = key.split(".")
        if fold(path[0]) != "variants" or not 2 < len(path) <= MAX_DEPTH:
            document = document.changed(path, value, place)
            continue
        variants = _variants(document)
        # A variant's name may hold a dot. The rest of the path is one key of it, which must come last to take effect.
        ways = ((variants.spelling(".".join(path[1:cut])), ".".join(path[cut:])) for cut in range(len(path) - 1, 1, -1))
        name, rest = next((way for way in ways if way[0] is not None), (None, ""))
        if name is None:
            remedy = f"{suggest(path[1], variants)} To add one, write variants.{path[1]}={{KEY: VALUE}}."
            raise InputError(place.problem(f"no variant {path[1]}. {remedy}"))
        own = variants[name].twin()
        own.pop(rest, None)
        own.put(rest, value, place)
        document = document.changed([path[0], name], "", place)  # a copy of the path, which is ours to write to
        document.get("variants")[name] = own
    return document


def shadowed(document: Document, changes: list[Override]) -> Iterator[str]:
    """Warns of changes that a variant overrides."""
    own_keys = {name: [key for key, _ in _leaves(own)] for name, own in _variants(document).items()}
    for key, _ in (leaf for change in changes for leaf in change.leaves()):
        keepers = [name for name, keys in own_keys.items() if any(f"{key}.".startswith(f"{own}.") for own in keys)]
        if keepers:
            yield f"{key} is not changed in {', '.join(keepers)}: a variant's own value comes first."


def check_varied(document: Document, changes: list[Override], varied: Mapping[str, Iterable[str]]) -> None:
    """Refuses a key of a sweep, or an uncertain one, that would override what is set elsewhere on purpose."""
    others = [(key, f"variant {name}") for name, own in _variants(document).items() for key, _ in _leaves(own)]
    others += [(key, "an override") for change in changes for key, _ in change.leaves()]
    for section, keys in varied.items():
        for key in (".".join(map(fold, key.split("."))) for key in keys):
            for other, where in others:
                if f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}."):
                    message = f"{key} varies here, and {where} sets {other} too. Keep it in one of the two places."
                    raise InputError(document.place(section).problem(message))
            others.append((key, section))


def switched_on(document: Document, uncertain: Iterable[str]) -> Document:
    """An uncertain key turns its section on in every run. So it must in the variant, which is what a folder keeps."""
    paths = {".".join(map(fold, key.split("."))): document.place("uncertain", key) for key in uncertain}
    for path in paths.keys() & {"preset", "frequency.nominal_hz"}:
        raise InputError(paths[path].problem(f"{path} decides other keys' defaults, and cannot be drawn. Sweep it."))
    for section in SWITCHES:
        node: Any = document.root
        for step in (*section.split("."), "enabled"):
            node = node.get(node.spelling(step) or step) if isinstance(node, Branch) else None
        places = [paths[path] for path in paths if path.startswith(f"{section}.")]
        if places and node is None and f"{section}.enabled" not in paths:
            document = document.changed([*section.split("."), "enabled"], True, places[0])
    return document


def variant_documents(document: Document) -> dict[str, Document]:
    documents, problems = {}, list[Problem]()
    for name, overrides in _variants(document).items():
        seen = set[tuple[str, str | None]]()
        for key, place in _leaves(overrides):
            if (key, place.file) in seen and place.file == document.file:
                problems.append(place.problem(f"{key} is given twice in {name}. Keep one."))
            seen.add((key, place.file))
        variant = document
        for key, value in overrides.items():
            path, place = key.split("."), overrides.places[key]
            try:
                if fold(path[0]) in Campaign.model_fields:
                    raise InputError(place.problem(f"{key} holds for the whole campaign. Move it out of the variant."))
                variant = variant.changed(path, value, place)
            except InputError as error:
                problems += error.problems
        documents[name.strip()] = variant
    if problems:
        raise InputError(*problems)
    return documents


def _variants(document: Document) -> Branch:
    """What is malformed here is left for the schema to report."""
    variants = document.get("variants")
    if not (variants and isinstance(variants, Branch)):
        return Branch([("base", Branch(), Place())])
    return Branch((name, own if isinstance(own, Branch) else Branch(), Place()) for name, own in variants.items())


def _leaves(overrides: Branch) -> Iterator[tuple[str, Place]]:
    for key, value in overrides.items():
        yield from Override(key, value, overrides.places[key]).leaves()
