"""`python -m tilerun`, and what the wheel holds."""

import shutil
import signal
import sys
from importlib import metadata
from pathlib import Path

import pytest

PACKAGE = metadata.distribution("tilerun")
SOLVE = "import numpy; assert numpy.linalg.solve([[2.0]], [6.0]) == 3\n"
DESCRIBE = "import sys; print(__name__, sys.argv, sys.path, sys.flags, sys._xoptions)\n"


def test_the_wheel_suits_every_python_and_holds_the_command(run):
    assert "Tag: py3-none-linux_" in PACKAGE.read_text("WHEEL")
    command = Path(sys.executable).with_name("tilerun")
    assert PACKAGE.version in run(command, "--version").stdout
    run(command, "solve", "--random", "100")


def test_a_program_that_does_not_ask_is_left_alone(python):
    done = python("-c", SOLVE + "import sys; assert 'tilerun' not in sys.modules")
    assert done.stderr == ""


@pytest.mark.parametrize(
    "program", [["job.py"], ["-m", "job"], ["-c", SOLVE + DESCRIBE]]
)
def test_a_program_sees_what_it_would_without_tilerun(
    program, python, launch, tmp_path
):
    (tmp_path / "job.py").write_text(SOLVE + DESCRIBE)
    words = [*program, "--summary", "-m", "two words", ""]
    done = launch(*words)
    assert done.stdout == python(*words).stdout
    assert done.calls("dgesv")
    assert all("first call" in line for line in done.stderr.splitlines())


@pytest.mark.parametrize(
    "words", ["-O -X dev -m tilerun", "-OXdev -mtilerun", "-Xdev -Om tilerun"]
)
def test_the_options_of_python_are_kept(words, python):
    expected = python("-O", "-X", "dev", "-c", DESCRIBE).stdout
    assert python(*words.split(), "-c", DESCRIBE).stdout == expected


@pytest.mark.parametrize("flags", [[], ["--summary"]])
def test_the_status_is_the_programs(flags, launch):
    launch(*flags, "-c", "raise SystemExit(7)", status=7)
    launch(*flags, "-c", "import os; os.kill(os.getpid(), 15)", status=-signal.SIGTERM)
    assert "absent.py" in launch(*flags, "absent.py", status=2).stderr


def test_without_a_program_it_says_how_to_give_one(launch):
    assert launch(status=2).stderr.startswith("usage:")
    assert launch("--help").stdout.startswith("usage:")


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_the_workers_of_multiprocessing_run_on_it(method, launch):
    program = f"""
        import multiprocessing, numpy
        a = numpy.eye(300) + 1
        a @ (a + 1)  # The parent has threads when it forks.
        with multiprocessing.get_context({method!r}).Pool(1) as pool:
            assert numpy.allclose(pool.apply(numpy.linalg.inv, [a]) @ a, numpy.eye(300))
    """
    assert len(launch("-c", program).calls("dgesv")) == 1


def test_a_grandchild_behind_a_shell_runs_on_it(launch, tmp_path):
    (tmp_path / "job.py").write_text(SOLVE)
    assert launch("-c", "import os, sys; os.system(sys.executable + ' job.py')").calls(
        "dgesv"
    )


def test_what_else_is_preloaded_stays(launch):
    done = launch(
        "-c", "import os; print(os.environ['LD_PRELOAD'])", LD_PRELOAD="libm.so.6"
    )
    assert done.stdout.endswith("/libtilerun_lapack.so:libm.so.6\n")


def test_a_copy_in_a_folder_with_a_space_works_and_says_what_it_lacks(launch, tmp_path):
    folder = tmp_path / "my packages"
    shutil.copytree(PACKAGE.locate_file("tilerun"), folder / "tilerun")
    done = launch(
        "-c", SOLVE + "print(open('/proc/self/maps').read())", PYTHONPATH=str(folder)
    )
    assert done.calls("dgesv")
    assert f"{folder}/tilerun/libtilerun_lapack.so" in done.stdout
    assert "is not among Python's site packages" in done.stderr
