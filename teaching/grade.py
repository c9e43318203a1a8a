"""Mark SUBMISSIONS/<student>/<assignment>.ipynb with nbgrader. This runs students' code."""

import argparse
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat

from .autograde import autograde
from .course import SOURCES, add_to_course, find_sources
from .report import Row, write_report
from .submissions import NotMarked, cell_names, find_submissions, read_submission


def mark_all(
    submissions: Path, course: Path, sources: Mapping[str, Path], timeout: int
) -> Iterator[Row]:
    """A row for each submission, whether or not it can be marked."""
    cells = {name: cell_names(nbformat.read(path, 4)) for name, path in sources.items()}
    for number, (student, path) in enumerate(find_submissions(submissions), start=1):
        row = Row(student, file=path.relative_to(submissions).as_posix())
        row.assignment = path.stem if path.stem in cells else ""
        try:
            notebook = read_submission(student, path, cells)
            if not (course / "source" / row.assignment).exists():
                add_to_course(course, sources[row.assignment])
            # nbgrader reads a student's id as a glob pattern, so it gets a number instead.
            autograde(course, f"submission_{number:03}", notebook, timeout, row)
        except NotMarked as problem:
            row.status, row.note = problem.status, problem.note
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m teaching.grade", description=__doc__)
    parser.add_argument("submissions", type=Path)
    parser.add_argument("--sources", type=Path, default=SOURCES)
    parser.add_argument("--to", type=Path, help="a new folder; by default grades/<time>")
    parser.add_argument("--timeout", type=int, default=120, help="seconds for each cell")
    arguments = parser.parse_args()
    submissions = arguments.submissions.resolve()
    course = (arguments.to or Path("grades", time.strftime("%Y-%m-%d_%H%M%S"))).resolve()

    if not submissions.is_dir() or not any(find_submissions(submissions)):
        parser.error(
            f"there are no submissions in {submissions}. Put each student's notebooks in a "
            "folder of their own there, or name another place with SUBMISSIONS=folder."
        )
    if course.exists():
        parser.error(
            f"{course} exists, and may hold marks: choose a new folder for GRADES."
        )
    if course.is_relative_to(submissions):
        parser.error(f"{course} is among the submissions: choose GRADES outside them.")
    if arguments.timeout < 1:
        parser.error("TIMEOUT must be at least 1 second.")

    sources = find_sources(arguments.sources)
    course.mkdir(parents=True)
    (course / ".gitignore").write_text("*\n")  # marks and solutions stay out of git
    rows = mark_all(submissions, course, sources, arguments.timeout)
    write_report(course / "grades.csv", rows)
    print(f"The marks are in {course / 'grades.csv'}")


if __name__ == "__main__":
    main()
