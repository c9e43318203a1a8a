"""The student versions are current, give nothing away, and are safe to work in."""

import re

import nbformat
import pytest

SECRET = re.compile(r"(?s)### BEGIN (?:SOLUTION|HIDDEN TESTS)\n(.*?)### END")


def test_they_are_up_to_date(tool, sources, student_version, tmp_path):
    assert tool("release", "--to", tmp_path).returncode == 0
    fresh = {path.stem: nbformat.read(path, 4) for path in tmp_path.iterdir()}
    assert sorted(fresh) == sorted(path.stem for path in sources.parent.glob("*.ipynb"))
    assert len(fresh) >= 5
    for name, notebook in fresh.items():
        assert notebook == student_version(name), "Run `make assignments`."


def test_no_solution_or_hidden_test_is_left(name, sources, student_version):
    secret, public = [], []
    for cell in nbformat.read(sources / f"{name}.ipynb", 4).cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            is_written = cell.cell_type == "markdown"
            assert ("*Marking guide:*" if is_written else "BEGIN SOLUTION") in cell.source
            if is_written:
                secret.append(cell.source)
                continue
        secret += SECRET.findall(cell.source)
        public.append(SECRET.sub("", cell.source))
    lines = {line.strip() for text in secret for line in text.splitlines()}
    telling = {line for line in lines if len(line) > 20 and line not in "\n".join(public)}
    assert len(telling) > 30

    notebook = student_version(name)
    text = "\n".join(cell.source for cell in notebook.cells)
    assert [line for line in telling if line in text] == []
    assert not re.search("BEGIN|Marking guide", text)
    assert not any(cell.get("outputs") for cell in notebook.cells)


def test_every_test_has_a_hidden_part_or_a_known_answer(name, sources):
    cells = nbformat.read(sources / f"{name}.ipynb", 4).cells
    wholly_visible = {
        cell.id
        for cell in cells
        if cell.id.startswith("test_") and "BEGIN HIDDEN TESTS" not in cell.source
    }
    assert wholly_visible <= {"test_square"}  # a calibration, whose answer the book gives


def test_the_marks_in_the_text_are_those_awarded(name, student_version):
    stated, awarded = [], []
    for cell in student_version(name).cells:
        if heading := re.search(r"\*\*(?:Task|Question) \d+ \((\d+) marks\)", cell.source):
            stated.append(int(heading[1]))
            awarded.append(0)
        elif points := cell.metadata.get("nbgrader", {}).get("points"):
            awarded[-1] += points
    assert stated == awarded
    assert sum(awarded) == 100


def test_it_stands_alone_under_one_title(name, student_version):
    cells = student_version(name).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert len(re.findall(r"(?m)^# ", text)) == 1
    assert not re.search(r"```\{|\{\w+\}`|\]\((?!https://)", text)
    assert f"`{name}.ipynb`" in text


def test_release_renews_untouched_files_and_keeps_all_work(
    tool, sources, student_version, tmp_path
):
    names = sorted(path.stem for path in sources.glob("*.ipynb"))
    untouched, typed, added, ran, damaged = (tmp_path / f"{n}.ipynb" for n in names[:5])
    nbformat.write(student_version(names[1]), untouched)  # as if the source had changed

    notebook = student_version(typed.stem)
    notebook.cells[-1].source = "My answer."
    nbformat.write(notebook, typed)
    notebook = student_version(added.stem)
    notebook.cells.append(nbformat.v4.new_code_cell("x = 1"))
    nbformat.write(notebook, added)
    notebook = student_version(ran.stem)
    notebook.cells[1].outputs = [nbformat.v4.new_output("stream", text="a result")]
    nbformat.write(notebook, ran)
    damaged.write_text('{"cells": [{"source": "half of my wo')
    before = {path: path.read_bytes() for path in (typed, added, ran, damaged)}

    result = tool("release", "--to", tmp_path)
    assert result.returncode == 1
    assert all(f"Left {path} alone" in result.stderr for path in before)
    assert {path: path.read_bytes() for path in before} == before
    assert nbformat.read(untouched, 4) == student_version(untouched.stem)


@pytest.mark.parametrize("broken", [False, True])
def test_release_names_a_missing_or_broken_source(tool, tmp_path, broken):
    if broken:
        cell = nbformat.v4.new_code_cell("### BEGIN SOLUTION\nsecret = 1")
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "bad.ipynb")
    result = tool("release", "--sources", tmp_path, "--to", tmp_path / "out")
    assert result.returncode == 1
    assert ("bad.ipynb" if broken else "SOURCES=") in result.stderr.splitlines()[-1]
    assert not (tmp_path / "out").exists()
