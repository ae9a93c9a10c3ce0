"""The tests run programs in the environment that runs pytest, which has the wheel."""

import os
import re
import subprocess
import sys
import textwrap

import pytest


class Finished(subprocess.CompletedProcess):
    def calls(self, routine):
        """The symbols of `routine` that arrived, once for each process."""
        return re.findall(rf"tilerun: first call of (\w*{routine}_\w*)", self.stderr)


@pytest.fixture
def run(tmp_path):
    """Runs a command in an empty folder, with variables as keywords."""

    def run(*command, status=0, **variables):
        done = subprocess.run(
            [textwrap.dedent(str(word)) for word in command],
            cwd=tmp_path,
            env={"PATH": os.environ["PATH"], "TILERUN_VERBOSE": "1", **variables},
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        assert done.returncode == status, done.stderr
        return Finished(done.args, done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def python(run):
    return lambda *words, **options: run(sys.executable, *words, **options)


@pytest.fixture
def launch(python):
    """`python -m tilerun`."""
    return lambda *words, **options: python("-m", "tilerun", *words, **options)
