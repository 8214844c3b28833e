"""Pickles for workers, which may run on another operating system."""

import io
from pathlib import Path
from typing import Any

import cloudpickle  # sends classes from a notebook by value


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        # A WindowsPath cannot even be unpickled on Linux, nor a PosixPath on Windows.
        return (Path, (obj.as_posix(),)) if isinstance(obj, Path) else super().reducer_override(obj)


def packed(thing: object) -> bytes:
    _Pickler(file := io.BytesIO()).dump(thing)
    return file.getvalue()
