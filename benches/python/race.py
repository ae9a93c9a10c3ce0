"""Times NumPy and scikit-learn with and without `python -m tilerun`.

    pip install ./python numpy scipy scikit-learn
    python benches/python/race.py jobs [JOB ...]    # ordinary jobs
    python benches/python/race.py pools             # tilerun in turns with OpenBLAS

The two take turns, each round in new processes, and a time is the mean call of the
best round. A job whose results differ between them ends the run.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

JOBS = "eigh svd lstsq inv qr product stack pca regression gaussian_process".split()
PLAIN = [sys.executable]
TILERUN = [sys.executable, "-m", "tilerun"]
# With OpenBLAS's own default, which the package shortens.
LONG_SPIN = ["env", "OPENBLAS_THREAD_TIMEOUT=28", *TILERUN]
# A routine of tilerun, and one that stays in OpenBLAS.
PAIRS = [
    ("inv:128", "own_product:160"),
    ("inv:300", "own_product:400"),
    ("inv:1000", "own_product:1200"),
    ("inv:1000", "eigvals:300"),
]

# For each case, the seconds of each of its jobs.
Times = dict[str, list[float]]


def one_round(python: list[str], cases: list[str], seconds: float) -> Iterator[list]:
    command = [*python, str(Path(__file__).with_name("jobs.py")), str(seconds), *cases]
    return map(json.loads, subprocess.check_output(command).splitlines())


def race(
    entrants: list[tuple[list[str], list[str]]], options: argparse.Namespace
) -> list[Times]:
    """The times of each entrant, which is a command for Python with its cases."""
    best: list[Times] = [{} for _ in entrants]
    expected: dict[str, list[float]] = {}
    for _ in range(options.rounds):
        for times, (python, cases) in zip(best, entrants):
            for case, results in zip(cases, one_round(python, cases, options.seconds)):
                for job, (_, numbers) in zip(case.split("+"), results):
                    known = expected.setdefault(job, numbers)
                    if not math.dist(numbers, known) <= 1e-8 * math.hypot(*known):
                        sys.exit(f"{job} gave {numbers} and {known}")
                seconds = [seconds for seconds, _ in results]
                times[case] = min(times.get(case, seconds), seconds, key=sum)
    return best


def ordinary_jobs(options: argparse.Namespace) -> None:
    jobs = options.jobs or JOBS
    plain, ours = race([(PLAIN, jobs), (TILERUN, jobs)], options)
    print("| job | pip, ms | tilerun, ms | speed |\n|---|--:|--:|--:|")
    ratios = []
    for job in jobs:
        (theirs,), (own,) = plain[job], ours[job]
        ratios.append(theirs / own)
        print(f"| {job} | {theirs * 1e3:.1f} | {own * 1e3:.1f} | {ratios[-1]:.2f} |")
    print(f"| geometric mean | | | {statistics.geometric_mean(ratios):.2f} |")


def two_pools(options: argparse.Namespace) -> None:
    """OpenBLAS alone is timed without the package, so the short spin's cost shows."""
    ours, theirs = (list(dict.fromkeys(jobs)) for jobs in zip(*PAIRS))
    turns = ["+".join(pair) for pair in PAIRS]
    entrants = [(TILERUN, ours), (PLAIN, theirs), (TILERUN, turns), (LONG_SPIN, turns)]
    our_times, their_times, *in_turns = race(entrants, options)
    print("| routines | alone, ms | in turns, times as long | with the long spin |")
    print("|---|--:|--:|--:|")
    for (own, other), case in zip(PAIRS, turns):
        alone = our_times[own] + their_times[other]
        columns = [[seconds * 1e3 for seconds in alone]]
        columns += ([t / a for t, a in zip(times[case], alone)] for times in in_turns)
        cells = (", ".join(f"{figure:.2f}" for figure in pair) for pair in columns)
        print(f"| {own}, {other} |", " | ".join(cells), "|")


def openblas_cores() -> str:
    listing = subprocess.check_output(
        [*PLAIN, "-m", "threadpoolctl", "-i", "scipy.linalg"]
    )
    return " and ".join({pool["architecture"] for pool in json.loads(listing)})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=["jobs", "pools"])
    parser.add_argument("jobs", nargs="*", help=" ".join(JOBS))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--seconds", type=float, default=0.4, help="of each case in a round"
    )
    parser.add_argument("--avx2", action="store_true", help="hold both to AVX2")
    options = parser.parse_args()
    if "tilerun" in os.environ.get("LD_PRELOAD", ""):
        parser.error("tilerun is preloaded, so it would race itself")
    # A stray setting, such as an older core type, would slow one of the two.
    for name in list(os.environ):
        if name.startswith(("OPENBLAS_", "TILERUN_")):
            del os.environ[name]
    if options.avx2:
        os.environ.update(OPENBLAS_CORETYPE="Haswell", TILERUN_ISA="avx2")
    print(f"OpenBLAS runs its kernels for {openblas_cores()}.\n")
    (ordinary_jobs if options.part == "jobs" else two_pools)(options)


if __name__ == "__main__":
    main()
