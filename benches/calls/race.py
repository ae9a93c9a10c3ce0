#!/usr/bin/env python3
"""Time calls from C beside OpenBLAS, AOCL and MKL, and give the ratio to the best of them.

    benches/calls/race.py                      levels 1 and 2, from length 16 up
    benches/calls/race.py small                products and factorizations of order 3 to 48
    benches/calls/race.py ddot:16,1000 dger:64

Each library has a process, which is stopped while another is timed. They take turns, and a time is
the median of the rounds.
"""

import argparse
import math
import os
import signal
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LENGTHS = "16,23,32,64,100,256,1000,4096,16384,50000,200000,1000000,8000000"
ORDERS = "16,23,32,64,100,160,256,400,1000,3000"
SMALL = "3,4,6,8,12,16,24,32,48"
GROUPS = {
    "vectors": [f"{name}:{LENGTHS}" for name in ("ddot", "daxpy")],
    "matrices": [f"{name}:{ORDERS}" for name in ("dgemvN", "dgemvT", "dger")],
    "small": [f"{name}:{SMALL}" for name in ("dgemm", "dpotrf", "dgetrf", "dgeqrf")],
}
# Within the environment that peers.sh makes.
PEERS = {
    "openblas": "lib/*/site-packages/scipy_openblas32/lib/libscipy_openblas.so",
    "aocl": "lib/*/site-packages/aoclda.libs/libflame-*.so",
    "mkl": "lib/libmkl_rt.so.*",
}
THREADED = ("OMP", "OPENBLAS", "MKL", "BLIS", "TILERUN")
# Sums of results that differ by more are not the same up to rounding.
TOLERANCE = 1e-9


class Runner:
    """The process of one library."""

    def __init__(
        self, program: Path, library: Path, options: argparse.Namespace
    ) -> None:
        threads = {f"{name}_NUM_THREADS": str(options.threads) for name in THREADED}
        # OPENBLAS_CORETYPE and its like would hold that peer to slower kernels.
        own = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
        self.process = subprocess.Popen(
            [program, library, str(options.offset)],
            # AOCL's parts carry no run path.
            env={**own, **threads, "LD_LIBRARY_PATH": str(library.parent)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def time(self, case: str) -> tuple[float, float]:
        """The nanoseconds of a call, and the sum of its results."""
        assert self.process.stdin
        assert self.process.stdout
        self.process.send_signal(signal.SIGCONT)
        print(case, file=self.process.stdin, flush=True)
        if not (answer := self.process.stdout.readline().split()):
            sys.exit(f"race.py: {case} could not be timed")
        self.process.send_signal(signal.SIGSTOP)
        return float(answer[0]), float(answer[1])


def installed_peers() -> dict[str, Path]:
    installer = [str(ROOT / "benches/peers/peers.sh"), "--help"]
    subprocess.run(installer, check=True, stdout=subprocess.DEVNULL)
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))
    folder = Path(os.environ.get("PEERS_VENV", cache / "tilerun-peers"))
    return {name: next(folder.glob(pattern)) for name, pattern in PEERS.items()}


def built_library() -> Path:
    command = ["cargo", "build", "--release", "-p", "tilerun-lapack"]
    subprocess.run(command, cwd=ROOT, check=True)
    target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
    return target / "release/libtilerun_lapack.so"


def cases_of(words: list[str]) -> list[str]:
    lists = [item.partition(":") for word in words for item in GROUPS.get(word, [word])]
    return [f"{name}:{size}" for name, _, sizes in lists for size in sizes.split(",")]


def race(case: str, runners: dict[str, Runner], rounds: int) -> float:
    """Prints the times of a case, and gives the ratio of the first to the best other."""
    turns = [[runner.time(case) for runner in runners.values()] for _ in range(rounds)]
    for name, (_, total) in zip(runners, turns[0], strict=True):
        if not math.isclose(total, turns[0][0][1], rel_tol=TOLERANCE):
            sys.exit(f"{case}: {name} gives {total}, and tilerun {turns[0][0][1]}")
    row = [statistics.median(t for t, _ in own) for own in zip(*turns, strict=True)]
    ratio = min(row[1:]) / row[0]
    print(f"{case:<16}", *(f"{t:11.1f}" for t in row), f"{ratio:11.2f}", flush=True)
    return ratio


def race_all(options: argparse.Namespace) -> dict[str, float]:
    ours = (options.library or built_library()).resolve()
    libraries = {"tilerun": ours, **installed_peers()}
    with ExitStack() as stack:
        program = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "calls"
        compiler = ["cc", "-std=gnu17", "-O2", str(HERE / "calls.c"), "-ldl", "-lm"]
        subprocess.run([*compiler, "-o", program], check=True)
        runners = {}
        for name, library in libraries.items():
            runners[name] = Runner(program, library, options)
            stack.callback(runners[name].process.kill)
        print(f"{'nanoseconds':<16}", *(f"{name:>11}" for name in [*runners, "ratio"]))
        cases = cases_of(options.cases)
        return {case: race(case, runners, options.rounds) for case in cases}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("cases", nargs="*", default=["vectors", "matrices"], help=", ".join(GROUPS))
    add("--library", type=Path, help="tilerun's, if it is built already")
    add("--rounds", type=int, default=21)
    add("--threads", type=int, default=len(os.sched_getaffinity(0)))
    add("--offset", type=int, default=0, help="bytes from a cache line to each array")
    add("--at-least", type=float, default=0.0, help="fail below this ratio")
    options = parser.parse_args()
    # Leaving by an exception ends the stopped processes, which would otherwise stay.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        ratios = race_all(options)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"race.py: {error}")
    if short := [case for case, ratio in ratios.items() if ratio < options.at_least]:
        sys.exit(f"below {options.at_least}: {', '.join(short)}")


if __name__ == "__main__":
    main()
