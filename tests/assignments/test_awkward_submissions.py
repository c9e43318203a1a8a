"""Whatever is handed in gets a line in the report, and the rest is still marked."""

import copy
import sys

import nbformat
import pytest

GOOD = "def first():\n    return 1"
NOTE_KERNEL = """\
import os, pathlib, time
pathlib.Path(f"../../../{os.getpid()}.pid").write_text(str(os.getpid()))
"""
IGNORE_INTERRUPTS = """\
while True:
    try:
        time.sleep(1)
    except KeyboardInterrupt:
        pass"""


def quiz(answer=GOOD, prefix=""):
    """A tiny assignment: one answer, a test of it worth 2, and another test worth 1."""

    def cell(name, source, points=None):
        is_test = points is not None
        label = {"grade": is_test, "locked": is_test, "solution": not is_test}
        label |= {"grade_id": prefix + name, "schema_version": 3}
        label |= {"points": points} if is_test else {}
        return nbformat.v4.new_code_cell(source, metadata={"nbgrader": label})

    cells = [
        cell("answer", answer),
        cell("test_first", "assert first() == 1", 2),
        cell("test_other", "assert callable(first)", 1),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


@pytest.fixture
def course(tmp_path):
    """The options that make the tools use two quizzes as the assignments."""
    folder = tmp_path / "sources"
    folder.mkdir()
    nbformat.write(quiz(), folder / "quiz.ipynb")
    nbformat.write(quiz(prefix="other_"), folder / "other.ipynb")
    return "--sources", folder


def outcomes(rows):
    return {row["file"]: (row["status"], row["code_marks"]) for row in rows}


def test_corrupt_and_misnamed_files(grade, course, tmp_path):
    text = nbformat.writes(quiz())
    (tmp_path / "handed in" / "empty").mkdir(parents=True)
    expected = {
        "a/quiz.ipynb": (text[:100].encode(), "corrupt"),
        "b/quiz.ipynb": (b"", "corrupt"),
        "c/quiz.ipynb": (b"\x89PNG\r\n\xff\xfe", "corrupt"),
        "d/quiz.ipynb": (b"[1, 2]", "corrupt"),
        "e/quiz.ipynb": (nbformat.v4.new_notebook(), "corrupt"),
        "f/quiz (1).ipynb": (quiz(), "misnamed"),
        "g/quiz.ipynb": (quiz(prefix="other_"), "misnamed"),
        "h/quiz.pdf": (b"%PDF", "misnamed"),
        "i/quiz.ipynb.txt": (quiz(), "misnamed"),
        "quiz.ipynb": (quiz(), "misnamed"),
    }
    files = {path: content for path, (content, _) in expected.items()}
    files["z/quiz/quiz.ipynb"] = text.replace("\n", "\r\n").encode("utf-16")
    files["z/.ipynb_checkpoints/quiz-checkpoint.ipynb"] = files[".DS_Store"] = b"litter"
    rows = grade(files, *course)
    assert outcomes(rows) == {
        **{path: (status, "") for path, (_, status) in expected.items()},
        "empty": ("missing", ""),
        "z/quiz/quiz.ipynb": ("marked", "3.0"),
    }
    assert all(row["note"] for row in rows if row["status"] != "marked")


def test_code_that_never_ends_or_kills_its_kernel(grade, course, tmp_path):
    psutil = pytest.importorskip("psutil")
    slow_everywhere = quiz(NOTE_KERNEL)
    slow_everywhere.cells += [
        nbformat.v4.new_code_cell("time.sleep(99)") for _ in range(30)
    ]
    files = {
        "a/quiz.ipynb": quiz("import time\ndef first():\n    while True: time.sleep(1)"),
        "b/quiz.ipynb": quiz(NOTE_KERNEL + IGNORE_INTERRUPTS),
        "c/quiz.ipynb": slow_everywhere,
        "d/quiz.ipynb": quiz("import os\nos._exit(1)"),
        "e/quiz.ipynb": quiz(),
    }
    rows = grade(files, *course, "--timeout", 3)
    assert list(outcomes(rows).values()) == [
        ("timeout", "1.0"),
        ("endless", ""),
        ("endless", ""),
        ("failed", ""),
        ("marked", "3.0"),
    ]
    assert "test_first" in rows[0]["note"] and "Kernel died" in rows[3]["note"]
    kernels = [int(path.read_text()) for path in (tmp_path / "marks").glob("*.pid")]
    assert len(kernels) == 2
    for pid in kernels:
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie"


def test_editing_or_deleting_a_test_gains_nothing(grade, course):
    edited = quiz("def first():\n    return 0")
    deleted = copy.deepcopy(edited)
    edited.cells[1].source, edited.cells[1].metadata.nbgrader.points = "pass", 50
    del deleted.cells[1]
    rows = grade({"a/quiz.ipynb": edited, "b/quiz.ipynb": deleted}, *course)
    assert list(outcomes(rows).values()) == [("marked", "1.0"), ("incomplete", "1.0")]
    assert "test_first" in rows[1]["note"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids these file names")
def test_odd_names_stay_text_in_the_table(grade, course):
    shown = {
        "=1+1": "'=1+1",
        " @sum": "' @sum",
        "+a": "'+a",
        "-a": "'-a",
        'a, "b"; c': 'a, "b"; c',
        "two\nlines\x1b": r"two\nlines\x1b",
    }
    files = {f"{student}/quiz.ipynb": b"" for student in shown}
    rows = grade(files | {"[ßü] *?/quiz.ipynb": quiz()}, *course)
    assert {row["student"]: row["code_marks"] for row in rows} == {
        **dict.fromkeys(shown.values(), ""),
        "[ßü] *?": "3.0",
    }
    assert not any(text.startswith(tuple("=+-@")) for row in rows for text in row.values())


@pytest.mark.parametrize(
    ("submissions", "marks", "advice"),
    [
        ("absent", "new", "SUBMISSIONS="),
        ("in", "old", "new folder"),
        ("in", "in/x", "outside"),
    ],
)
def test_bad_folders_are_refused(tool, tmp_path, submissions, marks, advice):
    for file in ("in/a/quiz.ipynb", "old/grades.csv"):
        (tmp_path / file).parent.mkdir(parents=True)
        (tmp_path / file).write_text("work")
    before = sorted(tmp_path.rglob("*"))
    result = tool("grade", tmp_path / submissions, "--to", tmp_path / marks)
    assert result.returncode == 2 and advice in result.stderr
    assert sorted(tmp_path.rglob("*")) == before
    assert (tmp_path / "old/grades.csv").read_text() == "work"


def test_reseeding_finds_a_test_that_depends_on_its_seed(tool, tmp_path):
    lucky = "import numpy as np\nfirst = lambda: np.random.default_rng(1).integers(2)"
    for answer, returncode in ((GOOD, 0), (lucky, 1)):
        nbformat.write(quiz(answer), tmp_path / "quiz.ipynb")
        result = tool("reseed", tmp_path / "quiz.ipynb", "--runs", 30)
        assert result.returncode == returncode, result.stderr
        assert ("\n0 of 30" in f"\n{result.stdout}") == (returncode == 0)
    assert result.stderr.startswith("test_first: ") and "30 of 30" not in result.stdout
