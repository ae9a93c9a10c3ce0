"""Race the numeric sparse Cholesky factorization against CHOLMOD, in one ordering.

A case is a grid such as 40x40x40, for its Laplacian, or a symmetric Matrix Market file.
CHOLMOD runs with one BLAS thread and with all, and the better counts. It needs a C
compiler, libsuitesparse-dev and libopenblas-dev.
Build first: cargo build --release -p tilerun-bench-cholmod
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
OURS = HERE.parents[1] / "target/release/bench-cholmod"
TOLERANCE = 1e-14


class Run(NamedTuple):
    analysis: float
    first: float
    best: float
    solve: float
    nonzeros: float
    error: float


def write_laplacian(sides: list[int], path: Path) -> None:
    n = math.prod(sides)
    lines = [f"{k + 1} {k + 1} {2 * len(sides)}\n" for k in range(n)]
    for axis, side in enumerate(sides):
        step = math.prod(sides[:axis])
        lines += [f"{k + 1} {k + 1 - step} -1\n" for k in range(n) if k // step % side]
    banner = "%%MatrixMarket matrix coordinate real symmetric"
    path.write_text(f"{banner}\n{n} {n} {len(lines)}\n{''.join(lines)}")


def run(name: str, command: list[Path | str], settings: dict[str, str]) -> Run:
    """Run one side, and print its row of the table."""
    words = subprocess.check_output(
        command, env=os.environ | settings, text=True
    ).split()
    found = Run(*map(float, words[:6]))
    print(
        f"  {' '.join([name, *words[6:]]):32} {found.first:8.4f} {found.best:8.4f}"
        f" {found.solve:8.4f} {found.error:8.1e}"
    )
    if not found.error < TOLERANCE:
        sys.exit(f"the backward error of {name} is not below {TOLERANCE}")
    return found


def race(case: str, rounds: int, peer: Path) -> float:
    """Return CHOLMOD's time over ours."""
    path = Path(case)
    if not path.is_file():
        path = peer.with_name("a.mtx")
        write_laplacian([int(side) for side in case.split("x")], path)
    arguments: list[Path | str] = [path, peer.with_name("permutation"), str(rounds)]
    print(f"{Path(case).name:34}  first s   best s  solve s    error")
    ours = run("tilerun", [OURS, *arguments], {})
    # CHOLMOD's own OpenMP loops ask for four threads, which fight those of the BLAS.
    theirs = [
        run(
            f"CHOLMOD, {threads} on",
            [peer, *arguments],
            {"OPENBLAS_NUM_THREADS": str(threads), "OMP_THREAD_LIMIT": "1"},
        )
        for threads in sorted({1, os.cpu_count() or 1})
    ]
    if theirs[0].nonzeros != ours.nonzeros:
        sys.exit("the two factors differ in their nonzeros")
    ratio = min(each.best for each in theirs) / ours.best
    print(
        f"  {ours.nonzeros:.0f} nonzeros, ordered and analysed in {ours.analysis:.3f} s;"
        f" ratio {ratio:.2f}"
    )
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["40x40x40", "500x500"])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--at-least", type=float, default=0.0, metavar="RATIO")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        peer = Path(folder) / "peer"
        libraries = ["-lcholmod", "-lopenblas"]
        subprocess.check_call(["cc", "-O2", HERE / "peer.c", "-o", peer, *libraries])
        worst = min(race(case, args.rounds, peer) for case in args.cases)
    if worst < args.at_least:
        sys.exit(f"the ratio {worst:.2f} is below {args.at_least}")


if __name__ == "__main__":
    main()
