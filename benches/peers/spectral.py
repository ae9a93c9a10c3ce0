"""The problems of eigenvalues, singular values and rank."""

from typing import Any

import numpy as np
from problems import Argument, Array, Maker, Problem, hermitian_times, qr_times, times


def squares(a: Array) -> Array:
    """The sum of the squares, which a unitary matrix leaves as it is."""
    return np.array([np.square(np.abs(a), dtype=np.float64).sum()])


class SpectralMaker(Maker):
    """A `Maker` that knows those too."""

    def reals(self, count: int) -> Array:
        real: Any = np.finfo(self.dtype).dtype
        return np.zeros(count, real)

    def room(self) -> tuple[Array, list[Array], Array]:
        """`work`, `rwork` if there is one, and `iwork`: enough for any library's best blocks."""
        m, n = self.case.m, self.case.n
        size = 6 * min(m, n) ** 2 + 2 * m * n + 512 * (m + n)
        reals = [self.reals(size)] if self.dtype.kind == "c" else []
        return np.zeros(size, self.dtype), reals, np.zeros(100 * (m + n), np.int32)

    def syevd(self) -> Problem:
        n, job, out, x = self.case.n, self.case.options, self.out, self.x
        a, values, (work, reals, integers) = (
            self.definite(n),
            self.reals(n),
            self.room(),
        )
        np.fill_diagonal(a, self.rng.random(n) - 0.5)
        sized: list[Argument] = []
        for array in (work, *reals, integers):
            sized += [array, array.size]

        def sides() -> tuple[Array, Array]:
            if job == "N":
                return squares(values), squares(np.tril(a)) + squares(np.tril(a, -1))
            return times(out, values * times(out.T.conj(), x)), hermitian_times(a, x)

        return Problem(a, out, [job, "L", n, out, n, values, *sized, self.info], sides)

    heevd = syevd

    def gesdd(self) -> Problem:
        m, n, job, out, x = (
            self.case.m,
            self.case.n,
            self.case.options,
            self.out,
            self.x,
        )
        a, k, (work, reals, integers) = self.random(m, n), min(m, n), self.room()
        u, values, vt = self.random(m, k), self.reals(k), self.random(k, n)

        def sides() -> tuple[Array, Array]:
            if job == "N":
                return squares(values), squares(a)
            return times(u, values * times(vt, x)), times(a, x)

        rest: list[Argument] = [work, work.size, *reals, integers, self.info]
        return Problem(a, out, [job, m, n, out, m, values, u, m, vt, k, *rest], sides)

    def gelsd(self) -> Problem:
        m, n, out, (work, reals, integers) = (
            self.case.m,
            self.case.n,
            self.out,
            self.room(),
        )
        a, b, x = (
            self.random(m, n),
            self.random(max(m, n), 1),
            self.random(max(m, n), 1),
        )
        found: list[Argument] = [
            self.reals(min(m, n)),
            self.reals(1) - 1,
            self.info.copy(),
        ]
        rest: list[Argument] = [work, work.size, *reals, integers, self.info]
        return Problem(
            a,
            out,
            [m, n, 1, out, m, x, len(x), *found, *rest],
            lambda: (
                times(a.T.conj(), times(a, x[:n, 0])),
                times(a.T.conj(), b[:m, 0]),
            ),
            others=[(x, b)],
        )

    def geqp3(self) -> Problem:
        m, n, out, x = self.case.m, self.case.n, self.out, self.x
        a, tau, order = (
            self.random(m, n),
            np.zeros(min(m, n), self.dtype),
            np.zeros(n, np.int32),
        )
        work, reals, _ = self.room()
        return Problem(
            a,
            out,
            [m, n, out, m, order, tau, work, work.size, *reals, self.info],
            lambda: (qr_times(out, tau, x), times(a[:, order - 1], x)),
            others=[(order, order.copy())],
        )
