"""What is measured, and the targets that it is held to."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

HAS_AVX512 = "avx512f" in Path("/proc/cpuinfo").read_text().split() and (
    os.environ.get("TILERUN_ISA", "avx512") == "avx512"
)


def target(avx512: float, avx2: float) -> float:
    """The one for the instruction set in use."""
    return avx512 if HAS_AVX512 else avx2


@dataclass(frozen=True)
class Group:
    """Cases that share a table and a target."""

    title: str
    cases: list[str]
    # The least ratio in any cell, and the least geometric mean.
    least: float
    mean: float | None = None
    # For a case that is judged against tilerun on another case, that case.
    neighbours: dict[str, str] = field(default_factory=dict)
    one_thread: bool = False
    note: str = ""


def cross(routines: str, sizes: str) -> list[str]:
    """Each routine at each size."""
    return [f"{name} {size}" for name in routines.split() for size in sizes.split()]


def cliffs(title: str, neighbours: dict[str, str]) -> Group:
    note = "The ratio is to tilerun on the neighbour, timed in the same rounds."
    return Group(title, list(neighbours), 0.9, neighbours=neighbours, note=note)


FACTORIZATIONS = "dpotrf dgetrf dgeqrf"
THIN_PRODUCTS = [
    f"dgemm {shape}"
    for n in (256, 2048)
    for thin in (1, 2, 4, 8, 16)
    for shape in (f"{thin}x{n}x{n}", f"{n}x{thin}x{n}", f"{n}x{n}x{thin}")
]

FACTORIZATION_GROUPS = {
    "factor": Group(
        "Factorizations in double precision",
        cross(FACTORIZATIONS, "64 128 256 512 1024 2048 4096"),
        least=target(1.15, 1.05),
        mean=target(2.0, 1.4),
    ),
    "precisions": Group(
        "Factorizations in single precision and complex",
        cross("spotrf sgetrf sgeqrf zpotrf zgetrf zgeqrf", "256 1024 2048"),
        least=1.05,
        mean=target(1.9, 1.3),
    ),
    "tall": Group(
        "Tall factorizations",
        cross("dgeqrf dgetrf", "100000x64 20000x256"),
        least=1.15,
        mean=target(1.7, 1.3),
    ),
}

GROUPS = {
    **FACTORIZATION_GROUPS,
    "blas": Group(
        "Level 3 BLAS",
        cross("dgemm sgemm zgemm dsyrk dtrsm", "64 256 1024 4096"),
        least=0.95,
        mean=target(1.12, 1.0),
    ),
    "blas-other": Group(
        "The other products of level 3",
        cross("dsymm dsyr2k dtrmm", "64 256 1024 4096")
        + cross("dsyrk:LT dgemm:TN", "20x20x1000000"),
        least=target(0.95, 0.9),
    ),
    "thin": Group(
        "Thin problems",
        cross("dtrsm dpotrs dgetrs", "64x1 256x1 1024x1 4096x1") + THIN_PRODUCTS,
        least=target(0.95, 0.9),
        note="A solve is order x right-hand sides, and a product is m x n x k.",
    ),
    "spectra": Group(
        "Eigenvalues and singular values in double precision",
        cross("dsyevd dsyevd:N dgesdd dgesdd:N", "64 256 1024 2048"),
        least=1.1,
        mean=target(1.8, 1.5),
    ),
    "spectra-other": Group(
        "The same in other precisions and shapes",
        cross("ssyevd sgesdd cheevd cgesdd zheevd zgesdd", "64 256 1024")
        + cross("dgesdd dgelsd", "20000x200 200x20000 2000x1000 1000x2000"),
        least=1.0,
        mean=1.5,
    ),
    "pivoted": Group(
        "QR with column pivoting", cross("dgeqp3", "256 1024 2048"), least=1.2
    ),
    "odd": cliffs(
        "Sizes that are not multiples of 64",
        {
            f"{routine} {odd}": f"{routine} {round(odd / 64) * 64}"
            for routine in f"{FACTORIZATIONS} dgemm".split()
            for odd in (333, 1000, 3001)
        },
    ),
    "transposed": cliffs(
        "The upper triangle and transposed operands",
        {
            f"{routine} {n}": f"{routine.split(':')[0]} {n}"
            for routine in ("dpotrf:U", "dgemm:NT", "dgemm:TN", "dgemm:TT")
            for n in (64, 256, 1024, 2048)
        },
    ),
    **{
        f"{name}-1": replace(
            group,
            title=f"{group.title}, one thread",
            one_thread=True,
            least=1.0,
            mean=None,
        )
        for name, group in FACTORIZATION_GROUPS.items()
    },
}

# The parts of benches/library, which sets their targets.
PARTS = [
    "kernel",
    "updates",
    "peak",
    "tile-qr",
    "row-major",
    "tile-order",
    "mixed",
    "memory",
    "replay",
]
# The least ratio of tile QR to the best peer on the tall sizes.
TALL_TILE_QR = 2.0
