"""Settings for every test run, nbval's included."""

import os

import pytest

# nbval would fail on the blank answers of the assignments.
collect_ignore = ["book/assignments"]

# These skip their tests when the browser, the built site or nbgrader is missing.
_REQUIRED_IN_CI = ("tests/site", "tests/interactive", "tests/assignments")


def _forbid_skip(report: pytest.TestReport | pytest.CollectReport) -> None:
    if (
        report.skipped
        and os.environ.get("CI")
        and report.nodeid.startswith(_REQUIRED_IN_CI)
    ):
        report.outcome = "failed"
        report.longrepr = f"With CI set, this test must run. {report.longrepr}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport() -> object:
    report = yield
    _forbid_skip(report)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report() -> object:
    report = yield
    _forbid_skip(report)
    return report
