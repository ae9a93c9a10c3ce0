"""Race the singular values against SciPy's svdvals, and compare them.

A case is the order of a random matrix, MxN, or a Matrix Market file. Both sides use
every CPU, and the best time of each counts.
Build first: cargo build --release -p tilerun-bench-svd
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy  # type: ignore[import-untyped]

OURS = Path(__file__).parents[2] / "target/release/bench-svd"
TOLERANCE = 1e-13
# OpenBLAS's threads spin for a while after a call, and would slow the other side.
SETTLE_SECONDS = 0.2


def race(case: str, rounds: int, folder: Path) -> float:
    """Print one row of the table, and return SciPy's time over ours."""
    path = Path(case)
    if path.is_file():
        matrix = scipy.sparse.coo_array(scipy.io.mmread(path)).toarray() * 1.0
    else:
        sides = [int(side) for side in case.split("x")]
        matrix = np.random.default_rng(0).standard_normal((sides[0], sides[-1]))
        path = folder / "a.npy"
        np.save(path, matrix)
    matrix = np.asfortranarray(matrix)
    theirs = float("inf")
    for _ in range(rounds):
        start = time.perf_counter()
        expected = scipy.linalg.svdvals(matrix, check_finite=False)
        theirs = min(theirs, time.perf_counter() - start)
    time.sleep(SETTLE_SECONDS)
    ours, *values = map(
        float, subprocess.check_output([OURS, path, str(rounds)]).split()
    )
    difference = np.abs(np.array(values) - expected).max() / expected[0]
    print(
        f"{Path(case).name:24} {ours:8.4f} {theirs:8.4f} {theirs / ours:6.2f}"
        f" {difference:11.1e}"
    )
    if not difference <= TOLERANCE:
        sys.exit(f"the values differ by more than {TOLERANCE} of the largest")
    return theirs / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["2048"])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--at-least", type=float, default=0.0, metavar="RATIO")
    args = parser.parse_args()
    print(f"SciPy {scipy.__version__}")
    print(f"{'matrix':24}   ours s  SciPy s  ratio  difference")
    with tempfile.TemporaryDirectory() as folder:
        worst = min(race(case, args.rounds, Path(folder)) for case in args.cases)
    if worst < args.at_least:
        sys.exit(f"the ratio {worst:.2f} is below {args.at_least}")


if __name__ == "__main__":
    main()
