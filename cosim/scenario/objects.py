"""Other libraries' objects as plain keys, so that a results folder holds them and can run them again."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cosim.files.errors import InputError
from cosim.files.tree import Branch, Items, Place, as_tree
from cosim.files.values import format_duration

Condition = dict[str, tuple[str, Any]]  # by input: the name of a set, and its memberships over the universe
_ENDLESS = 1e30  # for an infinite bound, which JSON cannot hold


def as_keys(node: Any, *path: str) -> Any:
    """A tree with each of scikit-fuzzy's systems and SciPy's distributions written out."""
    if isinstance(node, Branch):
        plain = node.twin()
        plain.update({key: as_keys(value, *path, key) for key, value in node.items()})
        plain.shorthand = as_keys(node.shorthand, *path)
        return plain
    if isinstance(node, Items) and not (node and all(_is(item, "Rule", "skfuzzy") for item in node)):
        return Items((as_keys(item, *path, str(number)) for number, item in enumerate(node)), node.places)
    try:
        return _written_out(node)
    except InputError as error:
        raise InputError(f"{'.'.join(path)}: {error}") from None


def _written_out(node: Any) -> Any:
    if isinstance(node, Items):
        return as_tree(_system(node), Place())
    if _is(node, "ControlSystemSimulation", "skfuzzy"):
        node = node.ctrl
    if _is(node, "ControlSystem", "skfuzzy"):
        return as_tree(_system(node.rules), Place())
    if any(cls.__module__.startswith("scipy.stats") for cls in type(node).__mro__):
        return as_tree(_distribution(node), Place())
    return node


def _is(value: object, name: str, package: str) -> bool:
    """Without importing the package."""
    return any(cls.__name__ == name and cls.__module__.startswith(package) for cls in type(value).__mro__)


def _distribution(frozen: Any) -> dict[str, Any]:
    from scipy import stats

    family = getattr(frozen, "dist", frozen)
    is_named = isinstance(family, stats.rv_continuous) and type(getattr(stats, family.name, None)) is type(family)
    if family is frozen or not is_named:
        raise InputError(
            f"a {type(frozen).__name__} cannot be written into the results. Pass a frozen continuous distribution "
            "that scipy.stats has by name, such as gamma(2, scale=90); or a list of samples from yours."
        )
    names = (family.shapes or "").replace(",", " ").split()
    arguments = dict(zip([*names, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    if any(np.ndim(value) for value in arguments.values()):
        raise InputError(f"this {family.name} is an array of distributions. Give each parameter as one number.")
    given = {name: float(np.clip(float(value), -_ENDLESS, _ENDLESS)) for name, value in arguments.items()}
    times = {key: format_duration(given.pop(key, usual)) for key, usual in (("loc", 0), ("scale", 1))}
    return {"distribution": "scipy", "scipy": family.name, "shapes": given, **times}


def _system(rules: Iterable[Any]) -> dict[str, Any]:
    inputs, universes, outputs, written = dict[str, dict[str, Any]](), dict[str, Any](), set(), []
    for rule in rules:
        if (rule.and_func, rule.or_func) != (np.fmin, np.fmax):
            raise InputError("a rule joins its terms by other functions than min and max. Use scikit-fuzzy's defaults.")
        universes |= {term.parent.label: term.parent.universe for term in rule.antecedent_terms}
        for condition in _alternatives(rule.antecedent, is_denied=False):
            for name, (label, degrees) in condition.items():
                inputs.setdefault(name, {})[label] = _points(universes[name], degrees)
            for result in rule.consequent:
                outputs.add(result.term.parent)
                when = {name: label for name, (label, _) in condition.items()}
                written.append({"if": when, "then": result.term.label, "weight": float(result.weight)})
    if len(outputs) != 1:
        raise InputError(f"a CPC's fuzzy system has one consequent, and this has {len(outputs)}. Give each its own.")
    [output] = outputs
    if output.defuzzify_method != "centroid" or output.accumulation_method.__name__ not in ("accumulation_max", "fmax"):
        raise InputError("the consequent is not accumulated by max and read by its centroid. Use those defaults.")
    return {
        "inference": "mamdani",  # so it replaces a system that is set elsewhere, and is not merged with it
        "inputs": inputs,
        "output": {label: _points(output.universe, term.mf) for label, term in output.terms.items()},
        "range": [float(output.universe[0]), float(output.universe[-1])],
        "rules": written,
    }


def _alternatives(term: Any, is_denied: bool) -> list[Condition]:
    """A rule's condition as alternatives of terms that all hold. With min, max and 1 − x, that changes no degree."""
    if not hasattr(term, "kind"):
        label, degrees = (f"~{term.label}", 1 - term.mf) if is_denied else (term.label, term.mf)
        return [{term.parent.label: (label, degrees)}]
    if term.kind == "not":
        return _alternatives(term.term1, not is_denied)
    first, second = (_alternatives(own, is_denied) for own in (term.term1, term.term2))
    return first + second if (term.kind == "or") != is_denied else [_both(a, b) for a in first for b in second]


def _both(first: Condition, second: Condition) -> Condition:
    shared = {
        name: (f"{first[name][0]}&{label}", np.fmin(first[name][1], degrees))
        for name, (label, degrees) in second.items()
        if name in first
    }
    return first | second | shared


def _points(universe: Any, degrees: Any) -> dict[str, list[list[float]]]:
    """Without those that lie on a straight line between their neighbours."""
    x, y = np.asarray(universe, float), np.asarray(degrees, float)
    bends = np.abs(np.diff(np.diff(y) / np.diff(x))) > 1e-12 / np.ptp(x) * (y[1:-1] > 0)
    return {"points": np.column_stack((x, y))[np.r_[True, bends, True]].tolist()}
