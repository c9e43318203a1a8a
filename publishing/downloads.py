"""Gives each downloadable notebook a first cell that finds it the package."""

from pathlib import Path

import nbformat
from sphinx.application import Sphinx

from . import archive
from .repository import Repository, configured

# No versions are asked of Matplotlib and ipywidgets, so that Colab keeps its own.
INSTALL = """\
# This installs the book's package, unless you have it already.
from importlib.util import find_spec

if find_spec("ising_teach") is None:
    %pip install --quiet "{requirement}" matplotlib ipywidgets"""

ADVICE = f"""\
*This notebook needs the book's package, `ising_teach`. It comes with instructions in \
`{archive.NAME}`, which you can download from the book's first page.*"""


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_downloads)


def first_cell(repository: Repository | None) -> nbformat.NotebookNode:
    if repository is None:
        return nbformat.v4.new_markdown_cell(ADVICE, id="get-the-package")
    source = INSTALL.format(requirement=repository.requirement)
    return nbformat.v4.new_code_cell(source, id="get-the-package")


def write_downloads(app: Sphinx, exception: Exception | None) -> None:
    if exception or app.builder.format != "html":
        return
    for name in app.env.found_docs:
        source = Path(app.env.doc2path(name))
        if source.suffix == ".ipynb":
            notebook = nbformat.read(source, as_version=4)
            notebook.cells.insert(0, first_cell(configured(app.config)))
            nbformat.write(notebook, app.outdir / "_sources" / f"{name}.ipynb")
