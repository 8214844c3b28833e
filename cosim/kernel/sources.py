"""The source files of a plug-in, so that runs of different code are never mixed in one campaign."""

import ast
import dis
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from cosim.files.inputs import InputFile

_OURS = ("cosim", "cosim_agents")  # their version stands for them
_INSTALLED = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]


def sources(module: ModuleType) -> dict[str, InputFile]:
    """By module name: the module's own file, and what it imports of the user's."""
    path = Path(getattr(module, "__file__", None) or "")
    if module.__name__.partition(".")[0] in _OURS or path.suffix != ".py" or not path.is_file():
        return {}
    file = InputFile(path, path.read_bytes())
    return {module.__name__: file} | users_modules(imports(file.content, module.__package__ or ""))


def users_modules(names: Iterable[str], beside: Path | None = None) -> dict[str, InputFile]:
    """The files of those that are the user's, and of all that they may import. Nothing is imported to find them."""
    found: dict[str, InputFile] = {}
    pending, seen = list(names), set[str]()
    for name in pending:
        if name in seen or name.partition(".")[0] in (*_OURS, *sys.builtin_module_names):
            continue
        seen.add(name)
        pending.append(name.rpartition(".")[0] or name)  # importing a module runs its packages too
        if (path := _located(name, beside)) and path.suffix == ".py" and not is_installed(path):
            with suppress(OSError):
                found[name] = InputFile(path, path.read_bytes())
                pending += imports(found[name].content, name if path.stem == "__init__" else name.rpartition(".")[0])
    return found


def imports(source: bytes, package: str = "") -> Iterator[str]:
    """Every module that some code names, at its top or inside a function."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # importing it will say so
        return
    for node in nodes:
        match node:
            case ast.Import():
                yield from (alias.name for alias in node.names)
            case ast.ImportFrom():
                above = package.rsplit(".", node.level - 1)[0] if node.level else ""
                yield (name := ".".join(filter(None, (above, node.module))))
                yield from (f"{name}.{alias.name}" for alias in node.names)
            case ast.Call(args=[ast.Constant(str(name)), *_]):
                if ast.unparse(node.func).rpartition(".")[2] in ("import_module", "__import__"):
                    yield name


def _located(name: str, beside: Path | None) -> Path | None:
    """Where an import would find a module, with the folder `beside` last on the path."""
    if not all(part.isidentifier() for part in name.split(".")):
        return None
    if name in sys.modules:
        return Path(getattr(sys.modules[name], "__file__", None) or "")
    folders, spec = [*sys.path, *([str(beside)] if beside else [])], None
    for part in name.split("."):
        if (spec := PathFinder.find_spec(part, folders)) is None:
            return None
        folders = list(spec.submodule_search_locations or ())
    return Path(spec.origin) if spec and spec.origin else None


def fingerprint(cls: type) -> InputFile:
    """For a class that was passed as an object, perhaps from a notebook: its code, and the values that it refers to."""
    digest = sha256(repr(_outline(cls, set())).encode(errors="replace")).hexdigest()
    return InputFile(Path(f"{cls.__name__}.fingerprint"), digest.encode())


def _outline(thing: Any, seen: set[int]) -> object:
    """What cannot be told apart by its value is told by its address, which errs towards refusing to resume."""
    if isinstance(thing, type | FunctionType):
        home = getattr(sys.modules.get(thing.__module__), "__file__", None) or ""
        theirs = thing.__module__.partition(".")[0] in (*_OURS, "builtins") or is_installed(Path(home))
        if id(thing) in seen or (theirs and thing.__module__ != "__main__"):
            return thing.__qualname__
        seen.add(id(thing))
    match thing:
        case type() if hasattr(thing, "model_fields"):
            return thing.model_fields
        case type():
            own = {name: value for name, value in vars(thing).items() if name == "__init__" or name[:2] != "__"}
            return _outline([thing.__bases__, own], seen)
        case FunctionType():
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            used = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
            return _outline([thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used], seen)
        case CodeType():
            imported = (step.argval for step in dis.get_instructions(thing) if step.opname == "IMPORT_NAME")
            return thing.co_code, thing.co_names, _outline(thing.co_consts, seen), _hashes(imported)
        case dict():
            return {key: _outline(value, seen) for key, value in thing.items()}
        case list() | tuple():
            return [_outline(item, seen) for item in thing]
        case ModuleType():
            return thing.__name__, _hashes([thing.__name__])
    return thing.tolist() if hasattr(thing, "tolist") else thing.to_dict() if hasattr(thing, "to_dict") else thing


def _hashes(names: Iterable[str]) -> list[str]:
    return [file.sha256 for file in users_modules(names).values()]


def _names(code: CodeType) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)),
    ]


def is_installed(path: Path) -> bool:
    is_elsewhere = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)  # as after pip install --user
    return is_elsewhere or any(path.is_relative_to(folder) for folder in _INSTALLED)
