"""Tools for instructors, which book/appendices/instructors.md describes."""

import os
import sysconfig

# nbgrader runs the program `alembic`, which is not on PATH unless the venv is activated.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
