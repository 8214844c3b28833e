"""Writes scenario-keys.md and scenario.schema.json, so that each key is described once. Run it after changing a key."""

import inspect
import json
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic.json_schema import GenerateJsonSchema

from cosim.hra.cream import CPCS
from cosim.scenario.keys.cpcs import Cpcs
from cosim.scenario.keys.delay import Delay
from cosim.scenario.keys.top import Campaign, ScenarioKeys, Settings

Headings = dict[type[BaseModel], str]
PAGE = Path(__file__).with_name("scenario-keys.md")
SCHEMA = PAGE.with_name("scenario.schema.json")
INTRODUCTION = """\
# Scenario keys

Every key, with its default. [Scenarios](scenarios.md) explains the file, and [the model](model.md) what the keys do.
The parameters of the built-in models are under [cognition](cognition.md) and [procedures](procedures.md).
This page is generated from the schema by `docs/make_reference.py`. For completion and checks in an editor, begin a file
with `# yaml-language-server: $schema=` and the path of [scenario.schema.json](scenario.schema.json).
"""


def parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in typing.get_args(annotation):
        yield from parts(argument)


def section_in(field: FieldInfo) -> type[BaseModel] | None:
    found = next((p for p in parts(field.annotation) if inspect.isclass(p) and issubclass(p, BaseModel)), None)
    return Delay if found and issubclass(found, Delay) else found


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if isinstance(field.default, BaseModel) or field.default in (None, "", (), {}):
        return ""
    return f"`{json.dumps(field.default).replace(chr(34), '')}`"


def headings(model: type[BaseModel], path: str, found: Headings) -> Headings:
    """Each section stands under the first key that takes it."""
    for name, field in model.model_fields.items():
        if (inner := section_in(field)) and inner not in found:
            found[inner] = f"{path}{name}"
            headings(inner, f"{path}{name}.", found)
    return found


def table(model: type[BaseModel], titles: Headings) -> Iterator[str]:
    yield from ("| Key | Default | Meaning |", "|---|---|---|")
    for name, field in model.model_fields.items():
        meaning = " ".join((field.description or "").split())
        choices = [c for p in parts(field.annotation) if typing.get_origin(p) is Literal for c in typing.get_args(p)]
        if choices := list(CPCS[name]) if model is Cpcs else choices:
            lead = "Of" if typing.get_origin(field.annotation) in (dict, tuple) else "One of"
            meaning += f" {lead} {', '.join(f'`{choice}`' for choice in choices)}."
        if inner := section_in(field):
            meaning += f" See [{titles[inner]}](#{titles[inner].replace('.', '')})."
        yield f"| `{field.alias or name}` | {default_of(field)} | {meaning.strip()} |"


def page() -> str:
    titles, lines = {Delay: "delays"}, []
    for model, title in ((Campaign, "The campaign"), (Settings, "Each variant")):
        titles[model] = title
        headings(model, "", titles)
    for model in sorted(titles, key=lambda model: model is Delay):
        lines += ["", f"## {titles[model]}", "", " ".join((model.__doc__ or "").split()), "", *table(model, titles)]
    return INTRODUCTION + "\n".join(lines) + "\n"


class ShortForms(GenerateJsonSchema):
    """Where a value is converted before it is checked, an editor must let the short ways of writing it pass."""

    def function_before_schema(self, schema: Any) -> Any:
        full = super().function_before_schema(schema)
        if full.get("type") in ("number", "integer"):
            return {"anyOf": [full, {"type": "string"}]}
        is_short = full.get("type") in ("object", "array") or "$ref" in full or "anyOf" in full
        return _or_short(full) if is_short and schema["schema"]["type"] != "model-fields" else full

    def model_schema(self, schema: Any) -> Any:
        full = super().model_schema(schema)
        return full if schema["cls"] is ScenarioKeys else _or_short(full)


def _or_short(full: Any) -> Any:
    return {"anyOf": [full, {"type": ["string", "number", "boolean", "array", "null"]}]}


def schema() -> str:
    written = ScenarioKeys.model_json_schema(schema_generator=ShortForms)
    return json.dumps({"$schema": GenerateJsonSchema.schema_dialect, **written}, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
    SCHEMA.write_text(schema(), "utf-8")
