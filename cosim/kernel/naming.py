"""How a scenario names a plug-in and gives its parameters."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from cosim.files.tree import fold
from cosim.files.values import Name
from cosim.kernel.extension import Extension


class PlugIn(BaseModel):
    """An installed name, `module:Class` or `file.py:Class`. With parameters: `{use: NAME, PARAMETER: VALUE, ...}`."""

    model_config = ConfigDict(extra="allow", frozen=True, use_attribute_docstrings=True)

    use: Name
    """The plug-in. Every other key is one of its parameters."""

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, given: Any) -> Any:
        if isinstance(instance := given.get("use") if isinstance(given, dict) else given, Extension):
            name = type(instance).__name__
            raise ValueError(f"this is an instance, but each run makes its own. Pass {name}, without the brackets.")
        if not isinstance(given, dict):
            return given if isinstance(given, PlugIn) else {"use": given}
        data = {"use" if fold(key) == "use" else key: value for key, value in given.items()}
        named_before = getattr(given, "shorthand", None)
        return {"use": named_before, **data} if named_before else data

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model_extra or {}

    @property
    def file(self) -> str | None:
        path = self.use.rpartition(":")[0].strip()
        return path if path.casefold().endswith(".py") else None
