"""How the notebooks are run: again when the package changes, and without a complaint."""

import importlib
import os
from collections.abc import Iterator
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    # The notebooks' kernels inherit these.
    os.environ["TQDM_DISABLE"] = "1"
    os.environ["ISING_TEACH_STATIC"] = "1"  # explorers run once, without controls
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    # On a new machine this builds the font cache, which would say so in the first chapter.
    importlib.import_module("matplotlib.font_manager")
    app.connect("doctree-read", depend_on_package)
    app.connect("build-finished", fail_on_complaints)


def depend_on_package(app: Sphinx, doctree: nodes.document) -> None:
    if app.env.doc2path(app.env.docname).endswith(".ipynb"):
        for path in (app.srcdir / "ising_teach").rglob("*"):
            if path.suffix in {".py", ".js", ".css", ".html"}:
                app.env.note_dependency(str(path))


def complaints(notebook: nbformat.NotebookNode) -> Iterator[str]:
    """The exceptions and warnings of a notebook that has run, hidden ones included."""
    outputs = [
        (f"cell {number}", output)
        for number, cell in enumerate(notebook.cells, start=1)
        if "raises-exception" not in cell.metadata.get("tags", [])
        for output in cell.get("outputs", [])
    ]
    for saved in notebook.metadata.get("widgets", {}).values():
        for widget in saved["state"].values():
            outputs += [
                ("a widget", output) for output in widget["state"].get("outputs", [])
            ]
    for place, output in outputs:
        if output["output_type"] == "error":
            yield f"{place} raised {output['ename']}: {output['evalue']}"
        elif output.get("name") == "stderr":
            yield f"{place} wrote to stderr: {''.join(output['text']).strip()}"


def fail_on_complaints(app: Sphinx, exception: Exception | None) -> None:
    if exception:
        return
    for name in sorted(app.env.found_docs):
        executed = Path(app.env.mystnb_config.output_folder, name + ".ipynb")
        if executed.exists():
            for complaint in complaints(nbformat.read(executed, as_version=4)):
                logger.error(complaint, location=(name, None))
                app.statuscode = 1
