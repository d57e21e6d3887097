"""One sheet of an .xlsx workbook, as lines of text."""

import io
import warnings
import zipfile
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.rows import listing, quote, read_number
from ragen.readers.text import check_size

_EXCEL_ROWS = 1_048_576


def read_sheet(path: Path, data: bytes, sheet: str | None) -> list[str]:
    """The named sheet, or the only one that holds a table, with tabs between the cells."""
    sheets = _read_sheets(path, data)
    if sheet is not None:
        for name, lines in sheets.items():
            if name.strip().casefold() == sheet.strip().casefold():
                return lines
        names = listing([quote(name) for name in sheets])
        raise InputError(f"{path}: has no sheet {quote(sheet)}. Set element.table.sheet to one of {names}.")
    tables = [name for name, lines in sheets.items() if sum(map(_holds_numbers, lines[:1000])) >= 2]
    if not tables:
        raise InputError(
            f"{path}: no sheet holds a table of numbers. If they come from formulas, open and save the workbook once."
        )
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {listing([quote(name) for name in tables])} all hold tables. "
            f"Keep one, or for a sweep choose with element.table.sheet, as in sheet = {quote(tables[0])}."
        )
    return sheets[tables[0]]


def _holds_numbers(line: str) -> bool:
    return sum(read_number(cell) is not None for cell in line.split("\t")[:100]) >= 2


def _read_sheets(path: Path, data: bytes) -> dict[str, list[str]]:
    import openpyxl  # slow to import, and seldom needed

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()))
        sheets: dict[str, list[str]] = {}
        letters = 0
        with warnings.catch_warnings(action="ignore"):  # about styles and charts, which we do not read
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                lines = sheets[sheet.title] = []
                for _, row in zip(range(_EXCEL_ROWS), sheet.iter_rows(values_only=True), strict=False):
                    lines.append("\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row))
                    letters += len(lines[-1])
                    check_size(path, letters)
                lines.append("")
        return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive or its XML can raise nearly anything
        raise InputError(
            f"{path}: is not a readable .xlsx workbook ({type(error).__name__}). Save it again as .xlsx or .csv."
        ) from None
