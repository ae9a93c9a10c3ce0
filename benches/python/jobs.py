# mypy: disable-error-code="import-untyped, import-not-found"
"""The jobs, and the process that times them. Nothing here knows of tilerun."""

import ctypes
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy import linalg

# A job returns a few numbers that do not depend on the signs of vectors.
Job = Callable[[], Any]


def random(*shape: int) -> Any:
    return np.random.default_rng(shape).standard_normal(shape)


def eigh() -> Job:
    a = random(1000, 1000)
    a += a.T
    return lambda: abs(linalg.eigh(a)[1][:5, -1])


def svd() -> Job:
    a = random(1000, 1000)
    return lambda: abs(linalg.svd(a)[0][:5, 0])


def lstsq() -> Job:
    a, b = random(5000, 500), random(5000)
    return lambda: linalg.lstsq(a, b, rcond=None)[0][:5]


def inv(order: int = 1000) -> Job:
    a = random(order, order)
    return lambda: linalg.inv(a)[0, :5]


def qr() -> Job:
    a = random(2000, 1000)
    return lambda: abs(linalg.qr(a)[0][:5, -1])


def product() -> Job:
    a, b = random(2, 2000, 2000)
    return lambda: (a @ b)[0, :5]


def stack() -> Job:
    a = random(50_000, 5, 5)
    return lambda: linalg.inv(a)[-1, 0]


def pca() -> Job:
    from sklearn.decomposition import PCA

    x = random(4000, 500)
    return lambda: PCA().fit(x).explained_variance_[:5]


def regression() -> Job:
    from sklearn.linear_model import LinearRegression

    x, y = random(20_000, 200), random(20_000)
    return lambda: LinearRegression().fit(x, y).coef_[:5]


def gaussian_process() -> Job:
    from sklearn.gaussian_process import GaussianProcessRegressor

    x, new = random(1000, 5), random(500, 5)
    y, model = np.sin(x).sum(axis=1), GaussianProcessRegressor(alpha=0.01)
    return lambda: model.fit(x, y).predict(new, return_std=True)[1][:5]


def own_product(order: int) -> Job:
    """A threaded routine that stays in NumPy's OpenBLAS whatever tilerun exports."""
    (path,) = Path(np.__path__[0] + ".libs").glob("libscipy_openblas64_*")
    gemm = ctypes.CDLL(str(path)).scipy_dgemm_64_
    a, c = random(order, order), np.empty((order, order))
    n, one, zero = np.array(order), np.array(1.0), np.array(0.0)
    pointers = [x.ctypes for x in (n, n, n, one, a, n, a, n, zero, c, n)]
    return lambda: (gemm(b"N", b"N", *pointers), c[0, :5])[1]


def eigvals(order: int) -> Job:
    a = random(order, order)
    return lambda: np.sort(abs(linalg.eigvals(a)))[-5:]


def time_in_turns(jobs: list[Job], seconds: float) -> list[tuple[float, list[float]]]:
    """The mean time of each job after the first turn, and its numbers."""
    numbers = [list(job()) for job in jobs]
    # Threads that an earlier job left spinning have gone to sleep by then.
    end = time.perf_counter() + 0.15
    while time.perf_counter() < end:
        for job in jobs:
            job()
    spent, turns = [0.0] * len(jobs), 0
    while sum(spent) < seconds:
        turns += 1
        for at, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            spent[at] += time.perf_counter() - start
    return [(total / turns, found) for total, found in zip(spent, numbers)]


def main() -> None:
    """After the seconds come the cases, as `qr` or `inv:300+own_product:300`."""
    for case in sys.argv[2:]:
        parts = (part.split(":") for part in case.split("+"))
        jobs = [globals()[name](*map(int, sizes)) for name, *sizes in parts]
        print(json.dumps(time_in_turns(jobs, float(sys.argv[1]))))


if __name__ == "__main__":
    main()
