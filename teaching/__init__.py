"""Tools for instructors, which book/appendices/instructors.md describes."""
