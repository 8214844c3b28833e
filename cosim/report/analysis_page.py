"""A stand-alone analysis as a page that looks like the report."""

from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from cosim.analyses import layout
from cosim.files.errors import InputError, Problem
from cosim.report.blocks import Block, Facts, Table, Text
from cosim.report.contents import Content
from cosim.report.page import page


def write_analysis_page(title: str, description: str, blocks: Iterable[layout.Block], path: Path) -> Path:
    if _is_something_else(path):
        raise InputError(Problem("this file is no page, and would be lost. Name one that ends in .html.", path))
    made_by = Text(f"Computed by Cosim {version('cream-cosim')}.")
    html = page("analysis", title, [Content("analysis", "", [*map(_block, blocks), made_by])], description=description)
    try:
        path.write_bytes(html.encode(errors="replace"))
    except OSError as error:
        raise InputError(Problem(f"the page cannot be written: {error.strerror}.", path)) from None
    return path


def _is_something_else(path: Path) -> bool:
    if not path.is_file() or path.suffix.casefold() in (".html", ".htm"):
        return False
    with path.open("rb") as file:
        return file.read(14).lower() not in (b"", b"<!doctype html")


def _block(block: layout.Block) -> Block:
    if isinstance(block, layout.Facts):
        return Facts(block.title, block.values)
    columns = [*block.words, *block.numbers]
    return Table(block.title, columns, block.rows, number_columns=range(len(block.words), len(columns)))
