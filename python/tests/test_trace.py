"""`tilerun.trace`, and `TILERUN_TRACE` with and without the package."""

import json
import sys
from collections import Counter
from importlib import metadata
from pathlib import Path

import pytest

LIBRARY = str(
    metadata.distribution("tilerun").locate_file("tilerun/libtilerun_lapack.so")
)
PRELUDE = """
import os, numpy, tilerun
from numpy.linalg import cholesky, inv
a = numpy.eye(512) + 1
"""
# It factors a matrix of order 512 as often as it is told, after changing its directory.
PROGRAM = """
#include <stdlib.h>
#include <unistd.h>
void dpotrf_(const char *, int *, double *, int *, int *);
static double a[512 * 512];
int main(int count, char **words) {
    int n = 512, info = 0;
    for (int i = 0; i < n; i++) a[i * (n + 1)] = 1;
    for (int calls = atoi(words[1]); calls > 0; calls--) dpotrf_("L", &n, a, &n, &info);
    return info || chdir("/");
}
"""


@pytest.fixture
def kinds(run, tmp_path):
    """How many tasks of each kind a trace has. The command must be able to read it."""

    def kinds(name):
        run(Path(sys.executable).with_name("tilerun"), "trace", name)
        events = json.loads((tmp_path / name).read_text())["traceEvents"]
        return Counter(e["args"]["kind"] for e in events if e["cat"] == "task")

    return kinds


@pytest.fixture
def factor(run, tmp_path):
    """Runs the program in C."""
    (tmp_path / "factor.c").write_text(PROGRAM)
    run("cc", "factor.c", LIBRARY, "-o", "factor")
    return lambda calls, trace: run(
        "./factor", calls, LD_PRELOAD=LIBRARY, TILERUN_TRACE=trace
    )


def test_a_trace_has_the_calls_inside_and_no_others(launch, kinds):
    program = """
inv(a)
with tilerun.trace("twice.json"):
    cholesky(a), cholesky(a)
inv(a)
with tilerun.trace("once.json"):
    cholesky(a)
    os.chdir("/")
"""
    launch("-c", PRELUDE + program)
    once = kinds("once.json")
    assert once["potrf"] > 0 and "getrf" not in once
    assert kinds("twice.json") == once + once


def test_a_trace_is_written_when_the_block_raises(launch, kinds):
    program = "with tilerun.trace('t.json'): cholesky(a), 1 / 0"
    assert "ZeroDivisionError" in launch("-c", PRELUDE + program, status=1).stderr
    assert kinds("t.json")["potrf"] > 0


def test_the_child_of_a_fork_has_traces_of_its_own(launch, kinds):
    program = """
with tilerun.trace("parent.json"):
    cholesky(a)
    child = os.fork()
    if not child:
        with tilerun.trace("child.json"):
            cholesky(a)
if child:
    assert os.wait()[1] == 0
"""
    launch("-c", PRELUDE + program)
    assert kinds("parent.json") == kinds("child.json")


@pytest.mark.parametrize(
    ("block", "status", "message"),
    [
        ("tilerun.trace('absent/t.json'): print('ran')", 1, "FileNotFoundError"),
        (
            "tilerun.trace('/dev/full'): inv(a)",
            1,
            "No space left on device: '/dev/full'",
        ),
        (
            "tilerun.trace('a.json'), tilerun.trace('b.json'): print('ran')",
            1,
            "open already",
        ),
        ("tilerun.trace('t.json'): inv(a[:3, :3])", 0, "no call was large enough"),
    ],
)
def test_a_trace_that_cannot_be_had_says_why(block, status, message, launch):
    done = launch("-c", f"{PRELUDE}with {block}", status=status)
    assert message in done.stderr and done.stdout == ""


def test_a_trace_needs_install(python):
    done = python("-c", PRELUDE + "with tilerun.trace('t.json'): pass", status=1)
    assert "call tilerun.install()" in done.stderr


def test_the_variable_traces_a_program_in_c(factor, kinds):
    factor(3, "t.json")
    thrice = kinds("t.json")
    factor(1, "t.json")
    once = kinds("t.json")
    assert once["potrf"] > 0 and thrice == once + once + once


def test_the_variable_stops_after_the_call_that_reaches_the_limit(factor, kinds):
    limit = 100_000
    factor(1, "one.json")
    each = sum(kinds("one.json").values())
    done = factor(limit // each + 5, "t.json")
    assert done.stderr.count("later calls are left out") == 1
    assert limit <= sum(kinds("t.json").values()) < limit + each


def test_the_variable_names_a_path_that_cannot_be_written(factor):
    assert "absent/t.json: No such file" in factor(1, "absent/t.json").stderr


def test_each_process_can_have_its_own_file(launch, kinds):
    done = launch(
        "-c", PRELUDE + "cholesky(a); print(os.getpid())", TILERUN_TRACE="%p.json"
    )
    assert kinds(done.stdout.strip() + ".json")["potrf"] > 0


def test_a_parent_with_small_calls_keeps_the_trace_of_its_child(launch, kinds):
    child = [sys.executable, "-c", PRELUDE + "cholesky(a)"]
    parent = f"inv(a[:3, :3]); import subprocess; subprocess.check_call({child})"
    done = launch("-c", PRELUDE + parent, TILERUN_TRACE="t.json")
    assert "no call was large enough" in done.stderr
    assert kinds("t.json")["potrf"] > 0
