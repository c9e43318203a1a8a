"""Have nbgrader mark one notebook, in a process of its own, and read back the marks."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
from nbformat import NotebookNode
from nbgrader.api import Gradebook

from .report import Row
from .submissions import NotMarked, cell_names

_TIMEOUTS_PER_NOTEBOOK = 5


def autograde(
    course: Path, label: str, notebook: NotebookNode, timeout: int, row: Row
) -> None:
    """Mark `notebook` under the student id `label`, and enter the outcome in `row`."""
    file = Path(label, row.assignment, f"{row.assignment}.ipynb")
    (course / "submitted" / file).parent.mkdir(parents=True)
    nbformat.write(notebook, course / "submitted" / file)
    _run_nbgrader(course, label, row.assignment, timeout)
    _enter_marks(course, label, row)
    row.status, row.marked_notebook = "marked", ("autograded" / file).as_posix()

    marked = nbformat.read(course / "autograded" / file, as_version=4)
    notes = []
    if stopped := [_name(cell) for cell in marked.cells if _timed_out(cell)]:
        row.status = "timeout"
        notes.append(f"Stopped after {timeout} s: {', '.join(stopped)}. The rest is marked.")
    original = nbformat.read(course / "release" / file.relative_to(label), as_version=4)
    if deleted := sorted(cell_names(original) - cell_names(marked)):
        row.status = "incomplete"
        notes.append(f"These cells were deleted, and earn nothing: {', '.join(deleted)}.")
    row.note = " ".join(notes)


def _run_nbgrader(course: Path, label: str, assignment: str, timeout: int) -> None:
    command = [
        *(sys.executable, "-m", "nbgrader", "autograde", assignment),
        f"--student={label}",
        f"--Execute.timeout={timeout}",
        # Otherwise a harmless warning or progress bar would cost a test all its marks.
        "--IgnorePattern.enabled=True",
        "--IgnorePattern.pattern=(?s).",
    ]
    environment = {"OMP_NUM_THREADS": "1", "TQDM_DISABLE": "1", **os.environ}
    log, limit = Path("logs", f"{label}.log"), _TIMEOUTS_PER_NOTEBOOK * timeout
    (course / log).parent.mkdir(exist_ok=True)
    with (course / log).open("wb") as output:
        process = subprocess.Popen(
            command,
            cwd=course,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
        try:
            process.wait(limit)
        except subprocess.TimeoutExpired:
            note = f"It was still running after {limit} s. Look for an endless loop."
            raise NotMarked("endless", note) from None
        finally:
            if process.poll() is None:
                _kill_with_kernel(process)
    if process.returncode:
        text = (course / log).read_text(errors="replace")
        errors = re.findall(r"\b\w+Error: .*", text) or ["no reason given"]
        note = f"nbgrader gave up ({errors[-1][:100]}). See {log.as_posix()}."
        raise NotMarked("failed", note)


def _kill_with_kernel(process: subprocess.Popen[bytes]) -> None:
    # The kernel has its own process group, so it has to be found through its parent.
    with contextlib.suppress(psutil.NoSuchProcess):
        for child in psutil.Process(process.pid).children(recursive=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
    process.kill()
    process.wait()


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
