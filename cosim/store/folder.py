"""The layout of a results folder, and writing to it so that it is whole at every moment."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from cosim.files.errors import InputError, Problem
from cosim.files.text import read_text

FORMAT = 1
MAX_PART_ROWS = 2000
MANIFEST, SUMMARY, REPORT = "manifest.json", "summary.csv", "report.html"
REPLAYS = "replays"
EXPLANATION, TRACEBACKS = "explanation.json", "tracebacks.txt"
DERIVED = (SUMMARY, REPORT, EXPLANATION)  # from the tables, with which they must never disagree
OWN_NAMES = (MANIFEST, *DERIVED, TRACEBACKS, REPLAYS, "inputs", "runs", "events")
MEND = "Restore it, or run the campaign again into its folder, which makes up for what is lost."
_PART = re.compile(r"part-(\d{12})\.parquet")


@contextmanager
def atomic(path: Path) -> Iterator[BinaryIO]:
    """A file that appears under its name only when it is complete. Parquet readers skip names that begin with a dot."""
    unfinished = path.with_name(f".{path.name}")
    try:
        with unfinished.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes) -> None:
    with atomic(path) as file:
        file.write(content)


def write_part(folder: Path, table_name: str, first_row: int, table: pa.Table) -> None:
    with atomic(folder / table_name / f"part-{first_row:012}.parquet") as file:
        pq.write_table(table, file, compression="zstd", write_page_checksum=True)


def read_part(path: Path, columns: list[str] | None = None) -> pa.Table:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(columns, use_threads=False)
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(Problem(f"this part is damaged. {MEND}", path)) from None
    return table


def parts(folder: Path, table_name: str) -> dict[int, Path]:
    """A table's parts by the first row of each, in order."""
    paths = sorted((folder / table_name).glob("part-*"))
    return {int(match[1]): path for path in paths if (match := _PART.fullmatch(path.name))}


def whole_parts(folder: Path, is_sound: Callable[[Path, Path], bool] = lambda *_: True) -> tuple[list[int], int]:
    """The first rows of the parts that follow each other without a gap in both tables, and their rows in all.

    A part of the events is written before its part of the runs, so the runs never lack their events. Only the footers
    are read here: `is_sound` is given a part of the runs and its events, to look inside.
    """
    runs, events = parts(folder, "runs"), parts(folder, "events")
    starts, rows = [], 0
    for start, path in runs.items():
        if start != rows or start not in events:
            break
        try:
            pq.read_metadata(events[start])
            count = pq.read_metadata(path).num_rows
            if not is_sound(path, events[start]):
                break
        except (pa.ArrowException, OSError, ValueError):
            break
        starts.append(start)
        rows += count
    return starts, rows


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    write_atomically(folder / MANIFEST, json.dumps(manifest, indent=1).encode())


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        there = "holds no manifest.json" if folder.is_dir() else "is no folder"
        raise InputError(f"{folder} {there}. Name the results folder of a campaign.")
    try:
        manifest = json.loads(read_text(path))
        version, _ = manifest["format"], manifest["scenario"]["variants"]
    except (ValueError, KeyError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            Problem("this is damaged, or is not Cosim's. Restore it, or use another folder.", path)
        ) from None
    if version != FORMAT:
        raise InputError(Problem(f"this version of Cosim reads format {FORMAT}, not {version}. Upgrade Cosim.", path))
    return dict(manifest)
