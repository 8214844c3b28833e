"""Nested input that remembers where each entry was written, and changes to it by dotted path."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from cosim.files.errors import InputError, Problem

MAX_DEPTH = 100
_AMERICAN = (("ization", "isation"), ("izes", "ises"), ("behavior", "behaviour"), ("neighbor", "neighbour"))
_SELECTORS = ("use", "distribution", "inference")  # keys that decide what the other keys of their mapping mean


def fold(word: object) -> str:
    """A key or a level in its one spelling: `Working Conditions` and `working-conditions` are `working_conditions`."""
    folded = re.sub(r"[\s_-]+", "_", str(word).strip().casefold())
    for american, british in _AMERICAN:
        folded = folded.replace(american, british)
    return folded


class Place(NamedTuple):
    file: str | None = None
    line: int | None = None

    def problem(self, message: str) -> Problem:
        return Problem(message, self.file, self.line)


class Branch(dict[str, Any]):
    """A mapping with the place of each key."""

    def __init__(self, entries: Iterable[tuple[str, Any, Place]] = ()) -> None:
        super().__init__()
        self.places: dict[str, Place] = {}
        self.shorthand: Any = None  # the single value that stood here before a change reached inside it
        for key, value, place in entries:
            self.put(key, value, place)

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key], self.places[key] = value, place

    def spelling(self, key: object) -> str | None:
        """The key as it is written here, if it is."""
        return str(key) if str(key) in self else next((own for own in self if fold(own) == fold(key)), None)

    def twin(self) -> "Branch":
        twin = Branch((key, value, self.places[key]) for key, value in self.items())
        twin.shorthand = self.shorthand
        return twin


class Items(list[Any]):
    """A list with the place of each item."""

    def __init__(self, values: Iterable[Any] = (), places: Iterable[Place] = ()) -> None:
        super().__init__(values)
        self.places = list(places)


def as_tree(value: Any, place: Place, depth: int = 0) -> Any:
    """Python's own containers as a tree. Subclasses of dict, such as a pandapower net, are values and stay whole."""
    if depth > MAX_DEPTH:
        raise InputError(place.problem(f"this is nested more than {MAX_DEPTH} deep. Flatten it."))
    if type(value) is dict or (isinstance(value, Mapping) and not isinstance(value, dict)):
        return Branch((str(key), as_tree(item, place, depth + 1), place) for key, item in value.items())
    if type(value) in (list, tuple):
        return Items((as_tree(item, place, depth + 1) for item in value), [place] * len(value))
    return value


@dataclass(frozen=True)
class Document:
    root: Branch
    file: str | None = None

    def place(self, *path: str | int) -> Place:
        """Where the deepest existing part of a path was written."""
        node: Any = self.root
        place = Place(self.file)
        for step in path:
            if isinstance(node, Branch) and (key := node.spelling(step)) is not None:
                node, place = node[key], node.places[key]
            elif isinstance(node, Items) and isinstance(step, int) and step < len(node):
                node, place = node[step], node.places[step]
        return place

    def get(self, key: str) -> Any:
        return self.root.get(self.root.spelling(key) or key)

    def changed(self, path: list[str], value: Any, place: Place) -> "Document":
        """A copy with one change. Null removes a key, a mapping outside any list is merged, and all else replaces."""
        if len(path) > MAX_DEPTH:
            raise InputError(
                place.problem(f"this path has {len(path):,} parts, and the limit is {MAX_DEPTH}. Shorten it.")
            )
        return Document(_changed(self.root, path, value, place), self.file)


def _changed(node: Any, path: list[str], value: Any, place: Place, merge: bool = True) -> Any:
    if not path:
        return _merged(node, value) if merge else value
    step, rest = path[0].strip(), path[1:]
    if isinstance(node, Items):
        if not (step.isdecimal() and int(step) < len(node)):
            remedy = f"Its {len(node)} items are numbered from 0."
            raise InputError(place.problem(f"the list has no item {step}. {remedy}"))
        items, index = Items(node, node.places), int(step)
        items[index] = _changed(node[index], rest, value, place, merge=False)
        items.places[index] = node.places[index] if rest else place
        return items
    branch = node.twin() if isinstance(node, Branch) else Branch()
    if not isinstance(node, Branch):
        branch.shorthand = node
    key = branch.spelling(step) or step
    if value is None and not rest and key in branch:
        del branch[key]
    else:
        inner = _changed(branch.get(key), rest, value, place, merge)
        branch.put(key, inner, branch.places.get(key, place) if rest else place)
    return branch


def _merged(old: Any, new: Any) -> Any:
    if not isinstance(new, Branch):
        return new
    if any(new.spelling(key) for key in _SELECTORS):
        return new
    if not new and not isinstance(old, Branch):
        return new
    for key, value in new.items():
        old = _changed(old, [key], value, new.places[key])
    return old


@contextmanager
def placed(document: Document, *path: str | int) -> Iterator[None]:
    """Gives problems that know no file of their own the place of a key."""
    try:
        yield
    except InputError as error:
        place = document.place(*path)
        raise InputError(*(p if p.file else place.problem(p.message) for p in error.problems)) from None
