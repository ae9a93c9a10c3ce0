"""threadpoolctl, joblib and OpenBLAS's own threads."""

from importlib import metadata

import pytest

PRELUDE = """
import glob, numpy, threadpoolctl

def pool(api):
    pools = threadpoolctl.ThreadpoolController().select(internal_api=api)
    (only,) = pools.lib_controllers
    return only

def workers():
    numpy.linalg.inv(numpy.eye(300) + 1)
    names = [open(path).read() for path in glob.glob("/proc/self/task/*/comm")]
    return 1 + sum(name.startswith("tilerun-") for name in names)
"""


@pytest.mark.parametrize("first", ["", "import threadpoolctl\n"])
def test_threadpoolctl_lists_it(first, python):
    install = "import tilerun; tilerun.install()"
    show = (
        "ours = pool('tilerun'); print(ours.user_api, ours.num_threads, ours.version)"
    )
    done = python("-c", first + install + PRELUDE + show, TILERUN_NUM_THREADS="3")
    assert done.stdout.split() == ["blas", "3", metadata.version("tilerun")]


def test_threadpoolctl_limits_it_and_lifts_the_limit(launch):
    program = """
import json, tilerun

def rows():
    with tilerun.trace("t.json"):
        numpy.linalg.inv(numpy.eye(300) + 1)
    return len(json.load(open("t.json"))["otherData"]["tracks"])

for limit in (1, 2):
    with threadpoolctl.threadpool_limits(limit, user_api="blas"):
        print(rows())
print(rows())
"""
    done = launch("-c", PRELUDE + program, TILERUN_NUM_THREADS="3")
    assert done.stdout.split() == ["1", "2", "3"]


def test_the_workers_of_joblib_get_their_share(launch):
    program = """
import joblib
job = joblib.delayed(lambda: (pool("tilerun").num_threads, workers()))
with joblib.parallel_backend("loky", inner_max_num_threads=1):
    print(*joblib.Parallel(2)([job()]))
print(workers())
"""
    done = launch("-c", PRELUDE + program, OMP_NUM_THREADS="3")
    assert done.stdout.splitlines() == ["(1, 1)", "3"]


def test_a_threadpoolctl_that_cannot_register_is_named(launch, tmp_path):
    (tmp_path / "threadpoolctl.py").touch()
    assert "upgrade it to 3.2" in launch("-c", "import threadpoolctl").stderr


def test_openblas_is_told_to_spin_briefly_unless_the_user_says_otherwise(launch):
    program = "import os; os.system('echo $OPENBLAS_THREAD_TIMEOUT')"
    assert launch("-c", program).stdout == "20\n"
    assert launch("-c", program, OPENBLAS_THREAD_TIMEOUT="26").stdout == "26\n"
