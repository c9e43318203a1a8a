"""Run a model solution against its tests many times, with new random numbers."""

import argparse
import contextlib
import io
from collections import Counter
from pathlib import Path
from typing import Any
from unittest.mock import patch

import nbformat
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from nbformat import NotebookNode


def failed_tests(notebook: NotebookNode, run: int) -> list[str]:
    """The cells that raise or lose marks once `run` is mixed into every integer seed."""
    default_rng, failed = np.random.default_rng, []

    def reseeded(seed: Any = None) -> np.random.Generator:
        return default_rng([run, seed] if isinstance(seed, int) else seed)

    shell = InteractiveShell.instance()
    shell.reset()
    with patch("numpy.random.default_rng", reseeded):
        for cell in notebook.cells:
            label = cell.metadata.get("nbgrader", {})
            name = label.get("grade_id", "")
            if cell.cell_type != "code" or name.startswith("explore"):
                continue
            with contextlib.redirect_stdout(io.StringIO()):
                outcome = shell.run_cell(cell.source)
            # A test that ends in a number awards that many marks.
            partial = label.get("grade") and outcome.result not in (None, label["points"])
            if partial or not outcome.success:
                failed.append(name)
                print(f"Run {run}, {name}: {outcome.error_in_exec or outcome.result!r}")
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m teaching.reseed", description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--runs", type=int, default=100)
    arguments = parser.parse_args()
    notebook = nbformat.read(arguments.source, as_version=4)
    runs = [failed_tests(notebook, run) for run in range(1, arguments.runs + 1)]
    print(f"{sum(map(bool, runs))} of {len(runs)} runs lost marks.")
    if failures := Counter(name for names in runs for name in names):
        raise SystemExit(", ".join(f"{name}: {n}" for name, n in failures.items()))


if __name__ == "__main__":
    main()
