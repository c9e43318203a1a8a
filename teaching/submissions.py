"""Find and read what the students handed in. Nothing here writes to their files."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode


class NotMarked(Exception):
    """A submission cannot be marked. `status` is one word, and `note` says what to do."""

    def __init__(self, status: str, note: str) -> None:
        self.status, self.note = status, note


def find_submissions(folder: Path) -> Iterator[tuple[str, Path]]:
    """Each notebook with its student's name, and whatever stands where one should be."""
    for entry in sorted(folder.iterdir()):
        if _is_litter(entry.relative_to(folder)):
            continue
        if not entry.is_dir():
            yield "", entry
            continue
        files = [
            path
            for path in sorted(entry.rglob("*"))
            if path.is_file() and not _is_litter(path.relative_to(folder))
        ]
        notebooks = [path for path in files if ".ipynb" in path.name.lower()]
        for path in notebooks or files or [entry]:
            yield entry.name, path


def read_submission(
    student: str, path: Path, assignments: Mapping[str, set[str]]
) -> NotebookNode:
    """The notebook at `path`, given the names of the cells that each assignment has."""
    if not student:
        raise NotMarked("misnamed", "Move it into a folder named after the student.")
    if path.is_dir():
        raise NotMarked("missing", "The student's folder is empty.")
    if path.suffix != ".ipynb" or path.stem not in assignments:
        names = ", ".join(f"{name}.ipynb" for name in assignments)
        raise NotMarked("misnamed", f"Give the notebook one of the names {names}.")
    try:
        # Given bytes, json copes with the byte-order marks and UTF-16 of Windows editors.
        notebook = nbformat.reads(json.dumps(json.loads(path.read_bytes())), as_version=4)
        cells = cell_names(notebook)
    except Exception as error:  # nbformat raises many kinds, and none may stop the rest
        reason = f"{type(error).__name__}: {error}"[:100]
        raise NotMarked(
            "corrupt", f"It cannot be read as a notebook ({reason}). Ask for a new copy."
        ) from None
    likeliest = max(assignments, key=lambda name: len(assignments[name] & cells))
    if not cells & assignments[likeliest]:
        raise NotMarked(
            "corrupt",
            "It has none of the assignment's cells. Copy the work into a fresh download.",
        )
    if len(cells & assignments[likeliest]) > len(cells & assignments[path.stem]):
        raise NotMarked("misnamed", f"It holds {likeliest}: name it {likeliest}.ipynb.")
    return notebook


def cell_names(notebook: NotebookNode) -> set[str]:
    """The names by which nbgrader knows the cells."""
    labels = (cell.metadata.get("nbgrader", {}) for cell in notebook.cells)
    return {label["grade_id"] for label in labels if label.get("grade_id")}


def _is_litter(path: Path) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
