"""Have nbgrader mark one notebook, in a process of its own, and read back the marks."""

import contextlib
import logging
import multiprocessing
import os
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
import psutil
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from .report import Row
from .submissions import NotMarked, cell_names

_STARTUP_SECONDS = 30
_TIMEOUTS_PER_NOTEBOOK = 5


def autograde(
    course: Path, label: str, notebook: NotebookNode, timeout: int, row: Row
) -> None:
    """Mark `notebook` under the student id `label`, and enter the outcome in `row`."""
    file = Path(label, row.assignment, f"{row.assignment}.ipynb")
    (course / "submitted" / file).parent.mkdir(parents=True)
    nbformat.write(notebook, course / "submitted" / file)
    _run_in_own_process(course, label, row.assignment, timeout)
    _enter_marks(course, label, row)
    row.status, row.marked_notebook = "marked", ("autograded" / file).as_posix()

    marked = nbformat.read(course / "autograded" / file, as_version=4)
    notes = []
    if stopped := [_name(cell) for cell in marked.cells if _timed_out(cell)]:
        row.status = "timeout"
        notes.append(
            f"Stopped after {timeout} s: {', '.join(stopped)}. The rest is marked."
        )
    original = nbformat.read(course / "release" / file.relative_to(label), as_version=4)
    if deleted := sorted(cell_names(original) - cell_names(marked)):
        row.status = "incomplete"
        notes.append(f"These cells were deleted, and earn nothing: {', '.join(deleted)}.")
    row.note = " ".join(notes)


def _run_in_own_process(course: Path, label: str, assignment: str, timeout: int) -> None:
    # Importing nbgrader takes seconds, and a fork server does it only once.
    context: Any = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    context.set_forkserver_preload([__name__])
    log = Path("logs", f"{label}.log")
    (course / log).parent.mkdir(exist_ok=True)
    process = context.Process(
        target=_run_nbgrader, args=(course, label, assignment, timeout, course / log)
    )
    limit = _STARTUP_SECONDS + _TIMEOUTS_PER_NOTEBOOK * timeout
    process.start()
    try:
        process.join(limit)
        if process.is_alive():
            note = f"It was still running after {limit} s. Look for an endless loop."
            raise NotMarked("endless", note)
    finally:
        if process.is_alive():
            _kill_with_kernel(process.pid)
            process.join()
    if process.exitcode:
        text = (course / log).read_text(errors="replace")
        if "CellTimeoutError" in text:
            note = f"A cell would not stop after {timeout} s. Look for an endless loop."
            raise NotMarked("endless", note)
        errors = re.findall(r"\b\w+Error: .*", text) or ["no reason given"]
        note = f"nbgrader gave up ({errors[-1][:100]}). See {log.as_posix()}."
        raise NotMarked("failed", note)


def _run_nbgrader(
    course: Path, label: str, assignment: str, timeout: int, log: Path
) -> None:
    with log.open("wb") as file:
        for stream in (sys.stdout, sys.stderr):  # the kernel inherits these
            os.dup2(file.fileno(), stream.fileno())
    os.environ["TQDM_DISABLE"] = "1"
    config = Config()
    config.Execute.timeout = timeout
    # Otherwise a harmless warning would cost a test all its marks.
    config.IgnorePattern.enabled, config.IgnorePattern.pattern = True, "(?s)."
    folders = CourseDirectory(root=str(course), assignment_id=assignment, student_id=label)
    Autograde(folders, config=config, log=logging.getLogger()).start()


def _kill_with_kernel(pid: int) -> None:
    # The kernel has its own process group, so it has to be found through its parent.
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [parent, *parent.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def _enter_marks(course: Path, label: str, row: Row) -> None:
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        marks = gradebook.find_submission_notebook(row.assignment, row.assignment, label)
        row.code_marks, row.code_max = marks.code_score, marks.max_code_score
        row.written_max = marks.max_written_score
        tests = [grade for grade in marks.grades if grade.cell_type == "code"]
        row.lost = " ".join(sorted(t.name for t in tests if t.score < t.max_score))


def _timed_out(cell: NotebookNode) -> bool:
    outputs = cell.get("outputs", [])
    return any(output.get("ename") == "CellTimeoutError" for output in outputs)


def _name(cell: NotebookNode) -> str:
    return cell.metadata.get("nbgrader", {}).get("grade_id", "a cell of the student's own")
