"""Checking a document against a schema, with every problem worded for the person who wrote it."""

import re
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from cosim.files.errors import InputError, suggest
from cosim.files.tree import Branch, Document, fold

MAX_PROBLEMS = 40
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


@dataclass(frozen=True)
class _Stray:
    """Stands in for the value of a key that does not belong, so that the error can say why."""

    complaint: str


class Section(BaseModel):
    """A mapping with known keys in any spelling. A key left empty takes its default; an unknown one is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True, use_attribute_docstrings=True)

    _short_for: ClassVar[str | None] = None  # the key that a single word in place of the whole section gives

    @classmethod
    def expand(cls, value: Any) -> Any:
        """The mapping that a shorter way of writing this section stands for."""
        if cls._short_for and isinstance(value, str):
            return {cls._short_for: value}
        if cls._short_for and isinstance(value, Branch) and value.shorthand and not value.spelling(cls._short_for):
            return {cls._short_for: value.shorthand, **value}
        return value

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, given: Any) -> Any:
        given = cls.expand(given)
        if not isinstance(given, dict):
            return given
        known = {fold(field.alias or name): field.alias or name for name, field in cls.model_fields.items()}
        data: dict[str, Any] = {}
        first: dict[str, str] = {}
        for key, value in given.items():
            if (name := known.get(fold(key))) is None:
                data[str(key)] = _Stray(_unknown(str(key), value, list(known.values())))
            elif first.setdefault(name, key) != key:
                data[f"{key} " if key in data else key] = _Stray(
                    f"this is {first[name]} again, in another spelling. Keep one."
                )
            elif value is not None:
                data[name] = value
        return data


class Switchable(Section):
    """A mechanism that `true` or any of its keys turns on, and `false` off."""

    enabled: bool = True
    """Without this section, or with `false`, it is off."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"enabled": value} if isinstance(value, str | bool) else value


def written(default: Any) -> Any:
    """A default in the form in which a user would write it, such as "20min"."""
    return Field(default=default)


def _unknown(key: str, value: Any, known: list[str]) -> str:
    if value is None and key[:1].isdigit():
        return "a comma ends a value inside braces. Write a list as [a, b], and a number with a decimal point."
    if value is None and re.search(r"[:=]\S", key):
        return "unknown key. Write `key: value`, with a colon and a space."
    if "." in key and fold(key.split(".")[0]) in known:
        return "dotted paths belong in variants and --set. Here, nest the keys."
    return f"unknown key. {suggest(fold(key), known)}"


Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], value: Any, document: Document, *path: str | int) -> Model:
    """`value`, which stands at `path` in the document, as a model."""
    try:
        return model.model_validate(value)
    except ValidationError as invalid:
        problems = []
        for error in invalid.errors(include_url=False):
            where = (*path, *error["loc"])
            key = ".".join(str(step).strip() for step in where if step != "[key]")
            problems.append(document.place(*where).problem(f"{key}: {_complaint(error)}" if key else _complaint(error)))
        raise InputError(*sorted(problems, key=lambda problem: problem.line or 0)[:MAX_PROBLEMS]) from None


def _complaint(error: ErrorDetails) -> str:
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    if isinstance(given, _Stray):
        return given.complaint
    shown = "a mapping" if isinstance(given, dict) else "a list" if isinstance(given, list) else str(given)[:80]
    shown = "an empty value" if given in (None, "") else shown
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "this key is required. Add it."
    if kind == "literal_error":
        choices = [choice.strip("'") for choice in re.split(", | or ", context["expected"])]
        return f"{shown} is not known. {suggest(shown, choices)}"
    if kind.startswith(("greater", "less")):
        [(bound, limit)] = context.items()
        share = f" If that is a percentage, write {shown}%." * (limit == 1 and bound == "le" and str(given).isdigit())
        return f"{shown} is out of range. It must be {_BOUNDS[bound]} {limit:g}.{share}"
    if kind.startswith(("float", "int", "finite")):
        if re.fullmatch(r"[+-]?\d[\d.]*([, ']\d+)+.*", shown):
            return f"{shown} is ambiguous. Write a decimal point, and no separator of thousands."
        remedy = "Write it without a unit." if re.fullmatch(r"[\d.]+ ?[A-Za-z%°]+", shown) else "Write one."
        return f"{shown} is not a {'whole' if kind.startswith('int') else 'finite'} number. {remedy}"
    if kind.startswith("bool"):
        return f"{shown} is neither true nor false. Write one of the two."
    if kind in ("model_type", "dict_type"):
        return f"{shown} stands where keys belong. Write {{key: value, ...}}, or indented lines of `key: value`."
    if kind in ("list_type", "tuple_type"):
        return f"{shown} stands where a list belongs. Write [a, b], or lines that begin with a dash."
    if kind in ("too_short", "string_too_short"):
        return "this is empty or too short. Fill it in."
    if kind == "string_type":
        return f"{shown} stands where text belongs. Write a name, in quotes if it holds brackets or commas."
    return f"{error['msg'].lower()}, not {shown}. Correct it."
