"""Sample submissions, and the instructors' tools run as an instructor runs them."""

import csv
import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]
ASSIGNMENTS = ROOT / "book" / "assignments"
NAMES = sorted(path.stem for path in ASSIGNMENTS.glob("*.ipynb"))

collect_ignore = ["answers"]  # cells of notebooks, not modules


@pytest.fixture(scope="session")
def sources():
    if not (ASSIGNMENTS / "source").is_dir():
        pytest.skip("this copy keeps the assignments' sources private")
    return ASSIGNMENTS / "source"


@pytest.fixture(params=NAMES)
def name(request):
    return request.param


@pytest.fixture
def student_version():
    return lambda name: nbformat.read(ASSIGNMENTS / f"{name}.ipynb", as_version=4)


@pytest.fixture(scope="session")
def tool():
    """Run a module of `teaching`, and return the finished process."""
    if importlib.util.find_spec("nbgrader") is None:
        reason = "nbgrader is not installed: `make assignments` installs it"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    def run(module, *arguments):
        command = [sys.executable, "-m", f"teaching.{module}", *map(str, arguments)]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    return run


@pytest.fixture
def grade(tool, tmp_path):
    """Hand in {path: notebook or bytes}, and return the rows of the CSV in file order."""

    def run(files, *options):
        folder, marks = tmp_path / "handed in", tmp_path / "marks"
        for path, content in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            is_raw = isinstance(content, bytes)
            (folder / path).write_bytes(
                content if is_raw else nbformat.writes(content).encode()
            )
        before = _contents(folder)
        result = tool("grade", folder, "--to", marks, *options)
        assert result.returncode == 0, result.stderr
        assert _contents(folder) == before
        with (marks / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return run


@pytest.fixture
def submission(sources, student_version):
    """The student version, filled in with the model's code and then that of `kind`."""

    def fill(name, kind):
        notebook = student_version(name)
        if kind == "blank":
            return notebook
        model = nbformat.read(sources / f"{name}.ipynb", as_version=4)
        answers = {c.id: c.source for c in model.cells if _is_answer(c)}
        if kind != "model":
            # The plots earn no automatic marks, so only the model solution draws them.
            answers |= {cell: "" for cell in answers if cell.startswith("explore")}
            text = (Path(__file__).parent / "answers" / f"{name}.py").read_text("utf-8")
            changes = dict(re.findall(rf"(?ms)^# %% {kind} (\w+)\n(.*?)(?=^# %%|\Z)", text))
            assert changes and changes.keys() <= answers.keys()
            answers |= changes
        for cell in notebook.cells:
            cell.source = answers.get(cell.id, cell.source)
        return notebook

    return fill


def _is_answer(cell):
    return cell.metadata.get("nbgrader", {}).get("solution", False)


def _contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
