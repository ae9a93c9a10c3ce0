"""Races libraries through their Fortran ABI, on the same matrices, in one run.

Each library lives in its own process and is stopped while another is timed, so no idle
thread pool disturbs a rival. They take turns over several rounds, and a rate is that of
the best round's median call. Every result is checked before it counts. Inputs are
column-major, so any conversion or packing is inside the time.
"""

import json
import os
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

PACKAGES = Path(sysconfig.get_path("purelib"))
INSTALLED = {
    "openblas": "scipy_openblas32/lib/libscipy_openblas.so",
    "aocl": "aoclda.libs/libflame-*.so",
    "mkl": "../../libmkl_rt.so.*",
}
THREADED = ("OMP", "OPENBLAS", "MKL", "BLIS", "RAYON", "TILERUN")
# A round is noisy if the hypervisor took more than this share of the processors.
STOLEN_SHARE = 0.03

# Gflop/s, or a word for why there is no rate.
Rate = float | str


@dataclass(frozen=True)
class Effort:
    """How long a case is raced."""

    rounds: int
    # The least time for each library in each round.
    seconds: float
    # Once a case has taken this long, only the first library and its best rival go on.
    patience: float


class Runner:
    """One library in a process that runs only while it is asked."""

    def __init__(self, library: Path, threads: int) -> None:
        self.command = [sys.executable, Path(__file__).with_name("server.py"), library]
        self.environment = {
            **{k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")},
            **{f"{name}_NUM_THREADS": str(threads) for name in THREADED},
            # AOCL's parts carry no run path.
            "LD_LIBRARY_PATH": str(PACKAGES / "aoclda.libs"),
        }
        self.threads = threads
        self.process: subprocess.Popen[str] | None = None

    def time(self, case: str, seconds: float, turn: int) -> Rate:
        """One round. After a crash, the next round has a new process."""
        process = self.process = self.process or subprocess.Popen(
            [str(word) for word in self.command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=self.environment,
        )
        assert process.stdout
        if self.threads == 1:
            # The cores of a shared machine differ in speed, so a round uses only one.
            cpus = sorted(os.sched_getaffinity(0))
            os.sched_setaffinity(process.pid, [cpus[turn % len(cpus)]])
        process.send_signal(signal.SIGCONT)
        print(json.dumps([case, seconds]), file=process.stdin, flush=True)
        answer = process.stdout.readline()
        if not answer:
            self.close()
            return "crashed"
        process.send_signal(signal.SIGSTOP)
        rate: Rate = json.loads(answer)
        return rate

    def close(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
        self.process = None


@contextmanager
def runners(libraries: dict[str, Path], threads: int) -> Iterator[dict[str, Runner]]:
    """A runner for each library, all ended on the way out."""
    started = {name: Runner(path, threads) for name, path in libraries.items()}
    try:
        yield started
    finally:
        for runner in started.values():
            runner.close()


def ticks() -> tuple[int, int]:
    """The processor time that the hypervisor has taken, and all of it."""
    fields = [int(field) for field in Path("/proc/stat").read_text().split()[1:9]]
    return fields[7], sum(fields)


def race(
    entries: dict[str, tuple[Runner, str]], rivals: list[str], effort: Effort
) -> tuple[dict[str, Rate], bool]:
    """The rate of each runner on its case, and whether too few rounds were quiet.

    Those named in `rivals` may be dropped for being slow.
    """
    rates: dict[str, float] = dict.fromkeys(entries, 0.0)
    failures: dict[str, str] = {}
    dropped: list[str] = []
    quiet, began = 0, time.monotonic()
    for done in range(1, 3 * effort.rounds + 1):
        before = ticks()
        for name, (runner, case) in entries.items():
            if name not in failures and name not in dropped:
                answer = runner.time(case, effort.seconds, done)
                if isinstance(answer, str):
                    failures[name] = answer
                else:
                    rates[name] = max(rates[name], answer)
        stolen, total = (now - then for now, then in zip(ticks(), before, strict=True))
        quiet += stolen <= STOLEN_SHARE * total
        late = time.monotonic() - began > effort.patience
        if quiet == effort.rounds or (late and done >= effort.rounds):
            break
        if late:
            dropped = sorted(rivals, key=lambda name: rates[name])[:-1]
    return {**rates, **failures}, quiet < effort.rounds
