"""The table of marks: one row for each submission, safe to open in a spreadsheet."""

import csv
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path


@dataclass
class Row:
    """A submission that could not be marked has empty marks, never a zero."""

    student: str
    assignment: str = ""
    status: str = ""
    code_marks: float | None = None
    code_max: float | None = None
    written_marks: None = None  # for the instructor to fill in
    written_max: float | None = None
    lost: str = ""
    note: str = ""
    file: str = ""
    marked_notebook: str = ""

    def __str__(self) -> str:
        marks = "" if self.code_max is None else f" {self.code_marks:g}/{self.code_max:g}"
        return _printable(f"{self.file}: {self.status}{marks}. {self.note}".rstrip())


def write_report(path: Path, rows: Iterable[Row]) -> None:
    """Write each row as it arrives, so that an interrupted run keeps its marks."""
    # Without the byte-order mark, Excel garbles accented names.
    with path.open("x", newline="", encoding="utf-8-sig") as file:
        table = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        table.writerow(field.name for field in fields(Row))
        for row in rows:
            table.writerow(_inert(v) if isinstance(v, str) else v for v in astuple(row))
            file.flush()
            print(row, flush=True)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _inert(text: str) -> str:
    """Spreadsheets run text that starts like a formula, unless an apostrophe leads it."""
    text = _printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
