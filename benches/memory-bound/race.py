"""Race levels 1 and 2 against OpenBLAS, AOCL and MKL, on data larger than the caches.

The libraries take turns, each in a process of its own, so no idle thread pool disturbs
a rival. A cell is the GB/s of the best round's median call. Every result is checked.
"""

import argparse
import ctypes
import json
import os
import statistics
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PEERS = {
    "OpenBLAS": "scipy_openblas32/lib/libscipy_openblas.so",
    "AOCL": "aoclda.libs/libflame-*.so",
    "MKL": "../../libmkl_rt.so.*",
}
POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "TILERUN")
SECONDS = 0.05

Array = NDArray[np.float64]
Argument = str | int | float | Array


class Case(NamedTuple):
    """A call, the elements that it moves, and a test of its result or return value."""

    name: str
    elements: float
    arguments: list[Argument]
    is_right: Callable[[float], bool]


def times(a: Array, x: Array) -> Array:
    """A product that calls no BLAS."""
    return np.asarray(np.einsum("ij,j->i", a, x))


def close(found: Array | float, wanted: Array | float) -> bool:
    return bool(np.allclose(found, wanted, rtol=1e-9, atol=1e-9))


def vector_cases(x: Array, y: Array) -> Iterator[Case]:
    n, old = len(x), y[::101].copy()
    yield Case(
        "daxpy",
        3 * n,
        [n, 0.5, x, 1, y, 1],
        lambda _: close(y[::101], old + 0.5 * x[::101]),
    )
    yield Case(
        "ddot", 2 * n, [n, x, 1, y, 1], lambda r: close(r, np.einsum("i,i", x, y))
    )
    yield Case("dnrm2", n, [n, x, 1], lambda r: close(r * r, np.einsum("i,i", x, x)))


def matrix_cases(a: Array, x: Array) -> Iterator[Case]:
    n, y = len(x), x.copy()
    some = [*range(0, n, 97), n - 1]
    left = np.arange(n) <= np.array(some)[:, None]
    rows, cols = a[some], a.T[some]

    def gives(part: Array, x: Array, y: Array) -> Callable[[float], bool]:
        return lambda _: close(times(part, x), y[some])

    product: list[Argument] = [1.0, a, n, x, 1, 0.0, y, 1]
    yield Case("dgemv N", n * n, ["N", n, n, *product], gives(rows, x, y))
    yield Case("dgemv T", n * n, ["T", n, n, *product], gives(cols, x, y))
    whole = np.where(left, rows, cols)
    yield Case("dsymv L", n * n / 2, ["L", n, *product], gives(whole, x, y))
    right = np.arange(n) >= np.array(some)[:, None]
    parts = {"LN": rows * left, "LT": cols * right, "UN": rows * right}
    for form, part in {**parts, "UT": cols * left}.items():
        y[:] = x
        solve: list[Argument] = [*form, "N", n, a, n, y, 1]
        yield Case(f"dtrsv {form}", n * n / 2, solve, gives(part, y, x))


def pointer(argument: Argument) -> object:
    if isinstance(argument, str):
        return ctypes.c_char_p(argument.encode())
    if isinstance(argument, int):
        return ctypes.byref(ctypes.c_int(argument))
    if isinstance(argument, float):
        return ctypes.byref(ctypes.c_double(argument))
    return ctypes.c_void_p(argument.ctypes.data)


def rate(library: ctypes.CDLL, case: Case) -> float:
    symbol = case.name.split()[0] + "_"
    function = getattr(library, "scipy_" + symbol, None) or getattr(library, symbol)
    function.restype = ctypes.c_double
    lengths = [ctypes.c_size_t(1) for a in case.arguments if isinstance(a, str)]
    pointers = [*map(pointer, case.arguments), *lengths]
    if not case.is_right(function(*pointers)):
        raise SystemExit(f"{case.name} is wrong")
    calls: list[float] = []
    while len(calls) < 5 or sum(calls) < SECONDS:
        start = time.perf_counter()
        function(*pointers)
        calls.append(time.perf_counter() - start)
    return 8 * case.elements / statistics.median(calls) / 1e9


def serve(path: str, n: int) -> None:
    library, rng = ctypes.CDLL(path), np.random.default_rng(1)
    data = rng.random(n * n)
    cases = vector_cases(data[: n * n // 2], data[n * n // 2 :][: n * n // 2])
    rates = {case.name: rate(library, case) for case in cases}
    # Near the identity, so that solving again and again neither overflows nor vanishes.
    a = data.reshape(n, n).T
    a *= 1e-5 / n / a.max()
    np.fill_diagonal(a, 1.0)
    rates |= {case.name: rate(library, case) for case in matrix_cases(a, rng.random(n))}
    print(json.dumps(rates))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", help="the path of liblevels.so")
    parser.add_argument("--order", type=int, default=6000, help="of the matrix")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve(options.library, options.order)

    site = Path(sysconfig.get_paths()["purelib"])
    paths = {"tilerun": Path(options.library).resolve()}
    paths |= {name: min(site.glob(pattern)) for name, pattern in PEERS.items()}
    settings = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
    settings |= {f"{pool}_NUM_THREADS": str(options.threads) for pool in POOLS}
    best: dict[str, dict[str, float]] = {}
    for name, path in list(paths.items()) * options.rounds:
        command = [sys.executable, __file__, str(path), "--serve"]
        command += ["--order", str(options.order)]
        answer = subprocess.check_output(
            command, env=settings | {"LD_LIBRARY_PATH": str(path.parent)}
        )
        for case, found in json.loads(answer).items():
            row = best.setdefault(case, {})
            row[name] = max(row.get(name, 0.0), found)
    print("| GB/s |", " | ".join(paths), "| ratio to the best peer |")
    print("|---" * (len(paths) + 2) + "|")
    for case, row in best.items():
        ratio = row["tilerun"] / max(row[peer] for peer in PEERS)
        cells = " | ".join(f"{found:.1f}" for found in row.values())
        print(f"| `{case}` | {cells} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
