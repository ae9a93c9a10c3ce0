"""Race the Matrix Market reader against SciPy's mmread on dense files.

Both use every CPU and take turns; the best time of each counts. The values are
checked bit for bit. Build first: cargo build --release -p tilerun-bench-read
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import numpy.typing as npt
import scipy  # type: ignore[import-untyped]

READER = Path(__file__).parents[2] / "target/release/bench-read"


def checksum(matrix: npt.NDArray[np.float64]) -> int:
    bits = matrix.ravel(order="F").view(np.uint64)
    return int(bits @ np.arange(1, bits.size + 1, dtype=np.uint64))


def race(n: int, rounds: int, folder: Path) -> float:
    """Print one row of the table, and return SciPy's time over ours."""
    path = folder / "a.mtx"
    matrix = np.random.default_rng(n).standard_normal((n, n))
    scipy.io.mmwrite(path, matrix, symmetry="general")
    expected = checksum(matrix)
    ours = theirs = float("inf")
    for _ in range(rounds):
        start = time.perf_counter()
        scipy.io.mmread(path)
        theirs = min(theirs, time.perf_counter() - start)
        seconds, found, peak = subprocess.check_output([READER, path]).split()
        if int(found) != expected:
            sys.exit(f"the {n}x{n} matrix was misread")
        ours = min(ours, float(seconds))
    print(
        f"{n:6} {path.stat().st_size / 1e6:8.0f} {ours:8.3f} {theirs:8.3f}"
        f" {theirs / ours:6.2f} {ours / n**2 * 1e9:9.1f}"
        f" {float(peak) * 1024 / n**2:12.1f}"
    )
    return theirs / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", default="2000,6325")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--at-least", type=float, default=0.0, metavar="RATIO")
    args = parser.parse_args()
    print(f"SciPy {scipy.__version__}")
    print("     n  file MB   ours s  SciPy s  ratio  ns/entry  bytes/entry")
    with tempfile.TemporaryDirectory() as folder:
        sizes = map(int, args.sizes.split(","))
        worst = min(race(n, args.rounds, Path(folder)) for n in sizes)
    if worst < args.at_least:
        sys.exit(f"the ratio {worst:.2f} is below {args.at_least}")


if __name__ == "__main__":
    main()
