"""A plugin of pytest, with which a second run leaves out the tests that passed in the first."""

import os
from pathlib import Path

import pytest

# The first run writes this file, and the second reads it.
RECORD = Path(os.environ["PASSED_TESTS"])
EARLIER = set(RECORD.read_text().split("\0")) if RECORD.exists() else set()
passed: set[str] = set()


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    items[:] = [item for item in items if item.nodeid not in EARLIER]


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    if not report.passed:
        passed.discard(report.nodeid)
    elif report.when == "call":
        passed.add(report.nodeid)


def pytest_sessionfinish() -> None:
    RECORD.write_text("\0".join(passed))
