"""`python -m tilerun --summary`."""

import re
import signal

PRELUDE = (
    "import os, time, numpy; from numpy.linalg import cholesky, inv; a = numpy.eye(3)\n"
)


def row(done, routine):
    """The calls and the seconds of `routine`."""
    ((calls, seconds),) = re.findall(rf"(?m)^{routine} +(\d+) +(\S+)", done.stderr)
    return int(calls), float(seconds)


def test_it_counts_each_call_and_only_the_time_inside(launch):
    program = """
inv(numpy.stack([a] * 7))
[a[0] @ a[1] for _ in range(5)]
time.sleep(0.2)
large, start = numpy.eye(1000) + 1, time.perf_counter()
cholesky(large)
print(time.perf_counter() - start)
time.sleep(0.2)
"""
    done = launch("--summary", "-c", PRELUDE + program)
    assert row(done, "dgesv")[0] == 7
    assert row(done, "ddot")[0] == 5
    calls, seconds = row(done, "dpotrf")
    assert calls == 1 and 0 < seconds <= float(done.stdout)


def test_it_takes_in_threads_and_child_processes(launch):
    program = """
from multiprocessing import get_context
from multiprocessing.pool import ThreadPool
inv(a)
for pool in get_context("fork").Pool, get_context("spawn").Pool, ThreadPool:
    with pool(2) as workers:
        workers.map(inv, [numpy.stack([a] * 100)] * 10)
"""
    assert row(launch("--summary", "-c", PRELUDE + program), "dgesv")[0] == 3001


def test_it_comes_even_if_the_program_is_killed(launch):
    program = PRELUDE + "inv(a); os.kill(os.getpid(), 9)"
    done = launch("--summary", "-c", program, status=-signal.SIGKILL)
    assert row(done, "dgesv")[0] == 1


def test_it_says_when_no_call_arrived(launch):
    assert "no call arrived" in launch("--summary", "-c", "pass").stderr
