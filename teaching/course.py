"""Lay the assignments out as an nbgrader course, and let nbgrader remove the answers."""

import logging
import shutil
from pathlib import Path

from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

ASSIGNMENTS = Path(__file__).resolve().parents[1] / "book" / "assignments"
SOURCES = ASSIGNMENTS / "source"


def build_course(root: Path, sources: Path) -> dict[str, Path]:
    """Make a course in `root`. Return each assignment's student version, by name."""
    notebooks = sorted(sources.glob("*.ipynb"))
    if not notebooks:
        raise SystemExit(
            f"There are no notebooks in {sources}. If you keep the sources elsewhere, "
            "name their folder with SOURCES=folder."
        )
    config = Config()
    config.ClearSolutions.text_stub = "*Write your answer here.*"
    released = {}
    for notebook in notebooks:
        name = notebook.stem
        (root / "source" / name).mkdir(parents=True)
        shutil.copyfile(notebook, root / "source" / name / notebook.name)
        course = CourseDirectory(root=str(root.resolve()), assignment_id=name)
        try:
            GenerateAssignment(course, config=config, log=logging.getLogger()).start()
        except NbGraderException:
            raise SystemExit(
                f"nbgrader cannot make a student version of {notebook}: mend the fault "
                "that it reports above."
            ) from None
        released[name] = root / "release" / name / notebook.name
    return released
