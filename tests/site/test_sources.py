"""The notebooks as they are kept in the repository."""

import re

import nbformat
import pytest

DRAWS = re.compile(
    r"^plt\.show\(\)|^(plots\.panels|plt\.subplots)\(|^\S.* = plots\.panels\(", re.M
)


@pytest.fixture
def code_cells(root, notebook_name):
    notebook = nbformat.read(root / f"{notebook_name}.ipynb", as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_no_output_is_stored(code_cells):
    assert not [cell.source for cell in code_cells if cell.outputs or cell.execution_count]


def test_figures_have_a_caption_and_alternative_text(code_cells):
    for cell in code_cells:
        if DRAWS.search(cell.source) and "nbgrader" not in cell.metadata:
            options = cell.metadata.get("mystnb", {})
            assert options.get("figure", {}).get("caption"), cell.source
            assert options.get("image", {}).get("alt"), cell.source


def test_every_notebook_is_in_the_table_of_contents(root, page_names):
    notebooks = [*root.glob("book/*.ipynb"), *root.glob("book/a*/*.ipynb")]
    names = {path.relative_to(root).with_suffix("").as_posix() for path in notebooks}
    assert names <= set(page_names)
