#!/usr/bin/env python3
"""Run the linear algebra tests of NumPy and SciPy with and without a library preloaded.

    apt-get install python3-scipy python3-numpy python3-pytest python3-hypothesis
    ./python_suites.py target/release/libtilerun_lapack.so [scipy.linalg.tests.test_basic ...]
    ./python_suites.py package --python ENVIRONMENT/bin/python

The second form runs them under `python -m tilerun`, which must be installed there.
The tests that do not pass with the library are run again without it.
It fails if a test passes only without the library, or if no call arrives in the library.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

TIMEOUT_SECONDS = 1200
# A test that its authors expect to fail may pass on one BLAS by the luck of rounding.
EXPECTED = "an expected failure"
# One test of NumPy, by its old and new names, wants rank 4 for a matrix of rank 3: it needs
# a rounding error of over 4.9e-16. OpenBLAS makes one for 5 to 7 of the 24 column orders.
NEED_AN_ERROR = ("TestLstsq::test_future_rcond", "TestLstsq::test_rcond")


@dataclass
class Run:
    """What one run of pytest gave."""

    outcomes: dict[str, str]
    called: set[str]
    seconds: float
    output: str

    def passed(self) -> set[str]:
        return {test for test, outcome in self.outcomes.items() if outcome == "passed"}

    def __str__(self) -> str:
        counts = f"{len(self.passed())} of {len(self.outcomes)}"
        return f"{counts} tests passed in {self.seconds:.0f} s"


def outcome(case: ElementTree.Element) -> str:
    """`passed`, or what happened instead."""
    for child in case:
        if child.get("type") == "pytest.xfail":
            return EXPECTED
        if child.tag in ("failure", "error", "skipped"):
            return f"{child.tag}: {' '.join(child.get('message', '').split())[:200]}"
    return "passed"


def run(python: list[str], modules: list[str], passed: Path) -> Run:
    """Run with the command `python` the tests of `modules` that are not listed in `passed`."""
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        # pytest must leave the descriptor of standard error alone: the library writes to it.
        flags = ["-q", "--capture=sys", "--tb=no", f"--junitxml={report}"]
        plugin = Path(__file__).with_name("skip_passed.py")
        shutil.copy(plugin, folder)
        done = subprocess.run(
            [*python, "-m", "pytest", "-p", plugin.stem, *flags, "--pyargs", *modules],
            cwd=folder,
            env=dict(
                os.environ, LD_PRELOAD="", TILERUN_VERBOSE="1", PASSED_TESTS=str(passed)
            ),
            timeout=TIMEOUT_SECONDS,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            check=False,
        )
        cases = ElementTree.parse(report).iter("testcase") if report.exists() else []
        outcomes = {f"{c.get('classname')}::{c.get('name')}": outcome(c) for c in cases}
    called = set(re.findall(r"tilerun: first call of (\w+)", done.stdout))
    return Run(outcomes, called, time.monotonic() - start, done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("library", help="its path, or `package`")
    parser.add_argument("modules", nargs="*", default=["numpy.linalg", "scipy.linalg"])
    parser.add_argument("--python", default="/usr/bin/python3")
    parser.add_argument("--expect", default="", help="symbols that must be called: a,b")
    options = parser.parse_args()
    if options.library == "package":
        with_library = [options.python, "-m", "tilerun"]
    else:
        preload = f"LD_PRELOAD={os.path.abspath(options.library)}"
        with_library = ["env", preload, options.python]

    with tempfile.TemporaryDirectory() as folder:
        passed = Path(folder) / "passed"
        preloaded = run(with_library, options.modules, passed)
        print(f"with the library: {preloaded}")
        if not preloaded.passed():
            raise SystemExit(f"pytest ended with:\n{preloaded.output[-2000:]}")
        plain = run([options.python], options.modules, passed)
    print(f"the others, without it: {plain}")
    if preloaded.outcomes.keys() - preloaded.passed() and not plain.outcomes:
        raise SystemExit(f"pytest ended with:\n{plain.output[-2000:]}")
    print(f"{len(preloaded.called)} routines were called:", *sorted(preloaded.called))
    unlucky = {test for test, found in preloaded.outcomes.items() if found == EXPECTED}
    lost = sorted(plain.passed() - preloaded.passed() - unlucky)
    for test in [test for test in lost if test.endswith(NEED_AN_ERROR)]:
        print(f"excused: {test} passes only by a rounding error")
        lost.remove(test)
    for test in lost:
        print(f"FAIL {test}: {preloaded.outcomes.get(test, 'not run')}")
    print(f"{len(lost)} tests pass only without the library")
    missed = sorted(set(filter(None, options.expect.split(","))) - preloaded.called)
    for symbol in missed:
        print(f"FAIL {symbol} was not called")
    raise SystemExit(bool(lost or missed) or not preloaded.called)


if __name__ == "__main__":
    main()
