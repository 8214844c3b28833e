"""Excel workbooks as plain cells. No formula is worked out, and no link is followed."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

from cosim.files.errors import InputError

MAX_UNPACKED_BYTES = 400_000_000
MAX_CELLS = 20_000_000

# A script that saves a workbook drops the values of its formulas, and they would read as empty cells.
_UNCOMPUTED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

Sheet = dict[int, tuple[Any, ...]]  # the rows that are not empty, by their number


class Percentage(float):
    """A cell that is shown as a percentage: 0.6 for 60 %."""


def read_sheets(
    data: bytes, wanted: Callable[[str], bool] = lambda name: True, marked: bool = False
) -> dict[str, Sheet]:
    """By their names, in lower case. With `marked`, a cell that is shown as a percentage is a `Percentage`."""
    try:
        _check_archive(data)
        return _sheets(data, wanted, marked)
    except InputError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each have many ways to reject a damaged file
        remedy = "Save it from Excel as .xlsx, without a password."
        raise InputError(f"this is not an .xlsx workbook, or it is damaged. {remedy}") from None


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares.
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
            sizes = f"{size / 1e6:.0f} MB, and the limit is {MAX_UNPACKED_BYTES / 1e6:g} MB"
            raise InputError(f"the workbook unpacks to {sizes}. Remove results and other sheets that are not needed.")
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile  # Excel uses no other method, and the others unpack without bound
            with archive.open(member) as part:
                if _UNCOMPUTED.search(part.read(member.file_size)):
                    raise InputError("some formulas have no value yet. Open the workbook in Excel and save it.")


def _sheets(data: bytes, wanted: Callable[[str], bool], marked: bool) -> dict[str, Sheet]:
    import openpyxl  # slow to import, and seldom needed

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets: dict[str, Sheet] = {}
    cells = 0
    for sheet in book.worksheets:
        if not wanted(name := sheet.title.strip().lower()):
            continue
        if name in sheets:
            raise InputError(f"two sheets are named {name}. Remove one.")
        sheet.reset_dimensions()  # the size that a sheet declares may be wrong
        rows, width = sheets.setdefault(name, {}), 1
        for number, row in enumerate(sheet.iter_rows(values_only=not marked), start=1):
            row = tuple(map(_marked, row)) if marked else row
            filled = any(cell is not None and str(cell).strip() for cell in row)
            width = max(width, len(row))
            cells += width if filled else max(len(row), 1)
            if cells > MAX_CELLS:
                raise InputError(f"the workbook has over {MAX_CELLS:,} cells, which is the limit. Save it as text.")
            if filled:
                rows[number] = row
    return sheets


def _marked(cell: Any) -> Any:
    # A sign in quotes or after a backslash is mere text, and does not multiply what is shown by 100.
    if type(cell.value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Percentage(cell.value)
    return cell.value
