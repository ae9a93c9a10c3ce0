"""The operands of each case, and a check of its result that calls no BLAS."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt
from cases import Case

Array = npt.NDArray[Any]
Argument = str | int | Array
Operator = Callable[[Array], Array]

DTYPES = {"s": "float32", "d": "float64", "c": "complex64", "z": "complex128"}
# Triangles are multiplied in panels this wide, so that no large one is copied.
PANEL = 128


@dataclass
class Problem:
    """A call that overwrites `out`, which must first be set to `start`."""

    start: Array
    out: Array
    arguments: list[Argument]
    # Two vectors that agree if the result is right.
    sides: Callable[[], tuple[Array, Array]]
    # For a function, whose value is put in `out`: the number of terms that it sums.
    terms: int = 0
    # What else the call overwrites, each with its start.
    others: list[tuple[Array, Array]] = field(default_factory=list)

    def is_solved(self) -> bool:
        """Whether `out` holds the result, to rounding."""
        got, want = self.sides()
        tolerance = 30 * max(*self.out.shape, self.terms) * np.finfo(self.out.dtype).eps
        return bool(np.abs(got - want).max() < tolerance * np.abs(want).max())


def times(a: Array, x: Array) -> Array:
    """A·x in double precision."""
    product: Array = np.einsum("ij,j->i", a, x.astype(np.result_type(x, np.float64)))
    return product


def lower_times(a: Array, x: Array, strict: bool = False) -> Array:
    """The lower trapezoid of A, with or without its diagonal, times x."""
    y = np.zeros(len(a), np.result_type(a, x, np.float64))
    for j in range(0, min(a.shape), PANEL):
        end = j + PANEL
        y[j:end] += times(np.tril(a[j:end, j:end], -int(strict)), x[j:end])
        y[end:] += times(a[end:, j:end], x[j:end])
    return y


def upper_times(a: Array, x: Array, strict: bool = False) -> Array:
    """The upper trapezoid of A, with or without its diagonal, times x."""
    y = np.zeros(len(a), np.result_type(a, x, np.float64))
    for i in range(0, min(a.shape), PANEL):
        end = i + PANEL
        y[i:end] += times(np.triu(a[i:end, i:end], int(strict)), x[i:end])
        y[i:end] += times(a[i:end, end:], x[end:])
    return y


def hermitian_times(lower: Array, x: Array) -> Array:
    """A·x, given the lower triangle of a Hermitian A."""
    return lower_times(lower, x) + upper_times(lower.T, x.conj(), strict=True).conj()


def cholesky_times(lower: Array, x: Array) -> Array:
    """L·Lᴴ·x."""
    return lower_times(lower, upper_times(lower.T, x.conj()).conj())


def lu_times(factors: Array, pivots: Array, x: Array) -> Array:
    """A·x, given what `getrf` made of A."""
    y = upper_times(factors, x)
    y += lower_times(factors[:, : len(pivots)], y[: len(pivots)], strict=True)
    for i, pivot in reversed(list(enumerate(pivots - 1))):
        y[i], y[pivot] = y[pivot], y[i]
    return y


def qr_times(factors: Array, tau: Array, x: Array) -> Array:
    """A·x, given what `geqrf` made of A."""
    y = upper_times(factors, x)
    for j in reversed(range(len(tau))):
        v = np.concatenate(([1], factors[j + 1 :, j]))
        y[j:] -= tau[j] * v * (v.conj() * y[j:]).sum()
    return y


class Maker:
    """Makes the problem of a case, with the same numbers in every process."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.dtype = np.dtype(DTYPES[case.routine[0]])
        self.rng = np.random.default_rng([case.m, case.n, case.k])
        self.x = self.rng.random(case.n) - 0.5
        self.one, self.zero = np.ones(1, self.dtype), np.zeros(1, self.dtype)
        self.info = np.zeros(1, np.int32)
        self.out = np.empty((case.m, case.n), self.dtype, order="F")

    def make(self) -> Problem:
        """The method named for the operation makes it."""
        problem: Problem = getattr(self, self.case.operation)()
        return problem

    def random(self, rows: int, cols: int) -> Array:
        parts = 2 if self.dtype.kind == "c" else 1
        real: Any = np.finfo(self.dtype).dtype
        values: Array = self.rng.random((cols, rows * parts), dtype=real)
        values -= 0.5
        return values.view(self.dtype).T

    def definite(self, n: int) -> Array:
        """Either triangle is that of a positive definite matrix, and well conditioned.

        The diagonal is small enough that an error off it shows in single precision.
        """
        a = self.random(n, n)
        np.fill_diagonal(a, 1 + 1.5 * n**0.5)
        return a

    def operand(self, trans: str, rows: int, cols: int) -> tuple[Array, list[Argument]]:
        """A matrix as the product sees it, and the two arguments that pass it."""
        stored = self.random(rows, cols) if trans == "N" else self.random(cols, rows)
        return stored if trans == "N" else stored.T, [stored, len(stored)]

    def gemm(self) -> Problem:
        case, out, x = self.case, self.out, self.x
        a, pass_a = self.operand(case.options[0], case.m, case.k)
        b, pass_b = self.operand(case.options[1], case.k, case.n)
        return Problem(
            self.one,
            out,
            [*case.options, case.m, case.n, case.k, self.one, *pass_a, *pass_b]
            + [self.zero, out, case.m],
            lambda: (times(out, x), times(a, times(b, x))),
        )

    def update(self, factors: list[Argument], want: Callable[[], Array]) -> Problem:
        """The lower triangle of a symmetric matrix, whose product with x is `want()`."""
        case, out, x = self.case, self.out, self.x
        return Problem(
            self.one,
            out,
            [*case.options, case.n, case.k, self.one, *factors, self.zero, out, case.n],
            lambda: (lower_times(out, x) + upper_times(out.T, x, strict=True), want()),
        )

    def syrk(self) -> Problem:
        a, pass_a = self.operand(self.case.options[1], self.case.n, self.case.k)
        return self.update(pass_a, lambda: times(a, times(a.T, self.x)))

    def syr2k(self) -> Problem:
        case, x = self.case, self.x
        a, pass_a = self.operand(case.options[1], case.n, case.k)
        b, pass_b = self.operand(case.options[1], case.n, case.k)
        return self.update(
            pass_a + pass_b, lambda: times(a, times(b.T, x)) + times(b, times(a.T, x))
        )

    def symm(self) -> Problem:
        m, n, out, x = self.case.m, self.case.n, self.out, self.x
        a, b = self.random(m, m), self.random(m, n)
        lower = a if self.case.options[1] == "L" else a.T

        def want() -> Array:
            y = times(b, x)
            return lower_times(lower, y) + upper_times(lower.T, y, strict=True)

        return Problem(
            self.one,
            out,
            [*self.case.options, m, n, self.one, a, m, b, m, self.zero, out, m],
            lambda: (times(out, x), want()),
        )

    def solve(self, arguments: list[Argument], a: Operator) -> Problem:
        """The problem A·X = B, where `a` multiplies by A."""
        b, out, x = self.random(self.case.m, self.case.n), self.out, self.x
        return Problem(
            b,
            out,
            [*self.case.options, self.case.m, self.case.n, *arguments],
            lambda: (a(times(out, x)), times(b, x)),
        )

    def triangle(self, uplo: str, trans: str) -> tuple[Array, Operator]:
        """A stored matrix, and the product with that triangle of it."""
        a = self.definite(self.case.m)
        multiply = lower_times if (uplo == "L") == (trans == "N") else upper_times
        return a, lambda y: multiply(a if trans == "N" else a.T, y)

    def trsm(self) -> Problem:
        m, (a, multiply) = self.case.m, self.triangle(*self.case.options[1:3])
        return self.solve([self.one, a, m, self.out, m], multiply)

    def trmm(self) -> Problem:
        m, n, out, x = self.case.m, self.case.n, self.out, self.x
        (a, multiply), b = self.triangle(*self.case.options[1:3]), self.random(m, n)
        return Problem(
            b,
            out,
            [*self.case.options, m, n, self.one, a, m, out, m],
            lambda: (times(out, x), multiply(times(b, x))),
        )

    def potrs(self) -> Problem:
        m, a = self.case.m, self.definite(self.case.m)
        return self.solve(
            [a, m, self.out, m, self.info], lambda y: cholesky_times(a, y)
        )

    def getrs(self) -> Problem:
        m, a = self.case.m, self.definite(self.case.m)
        a /= a[0, 0]
        pivots = self.rng.integers(np.arange(m), m).astype(np.int32) + 1
        return self.solve(
            [a, m, pivots, self.out, m, self.info], lambda y: lu_times(a, pivots, y)
        )

    def potrf(self) -> Problem:
        n, uplo, out, x = self.case.n, self.case.options, self.out, self.x
        a = self.definite(n)
        lower, factor = (a, out) if uplo == "L" else (a.T, out.T)
        return Problem(
            a,
            out,
            [uplo, n, out, n, self.info],
            lambda: (cholesky_times(factor, x), hermitian_times(lower, x)),
        )

    def getrf(self) -> Problem:
        m, n, out, x = self.case.m, self.case.n, self.out, self.x
        a, pivots = self.random(m, n), np.ones(min(m, n), np.int32)
        return Problem(
            a,
            out,
            [m, n, out, m, pivots, self.info],
            lambda: (lu_times(out, pivots, x), times(a, x)),
        )

    def geqrf(self) -> Problem:
        m, n, out, x = self.case.m, self.case.n, self.out, self.x
        a, tau = self.random(m, n), np.zeros(min(m, n), self.dtype)
        work = np.zeros(512 * max(m, n), self.dtype)
        return Problem(
            a,
            out,
            [m, n, out, m, tau, work, work.size, self.info],
            lambda: (qr_times(out, tau, x), times(a, x)),
        )

    def axpy(self) -> Problem:
        m, out = self.case.m, self.out
        x, y = self.random(m, 1), self.random(m, 1)
        return Problem(y, out, [m, self.one, x, 1, out, 1], lambda: (out, x + y))

    def reduction(self, vectors: list[Array], want: Callable[[], Any]) -> Problem:
        """A function of some vectors, whose value should be `want()`."""
        out = self.out[:1]
        arguments: list[Argument] = [self.case.m]
        for x in vectors:
            arguments += [x, 1]
        return Problem(self.zero, out, arguments, lambda: (out, want()), self.case.m)

    def dot(self) -> Problem:
        x, y = self.random(self.case.m, 1), self.random(self.case.m, 1)
        return self.reduction([x, y], lambda: times(x.T, y[:, 0]))

    def nrm2(self) -> Problem:
        x = self.random(self.case.m, 1)
        return self.reduction([x], lambda: times(x.T, x[:, 0]) ** 0.5)

    def product(self, sizes: list[Argument], a: Array, multiply: Operator) -> Problem:
        """The problem y = A·x."""
        m, out, x = self.case.m, self.out, self.random(self.case.m, 1)
        return Problem(
            self.one,
            out,
            [self.case.options, *sizes, self.one, a, m, x, 1, self.zero, out, 1],
            lambda: (out[:, 0], multiply(x[:, 0])),
        )

    def gemv(self) -> Problem:
        m, a = self.case.m, self.random(self.case.m, self.case.m)
        seen = a if self.case.options == "N" else a.T
        return self.product([m, m], a, lambda x: times(seen, x))

    def symv(self) -> Problem:
        m, a = self.case.m, self.random(self.case.m, self.case.m)
        lower = a if self.case.options == "L" else a.T
        return self.product([m], a, lambda x: hermitian_times(lower, x))

    def trsv(self) -> Problem:
        m, out, b = self.case.m, self.out, self.random(self.case.m, 1)
        a, multiply = self.triangle(*self.case.options[:2])
        return Problem(
            b,
            out,
            [*self.case.options, m, a, m, out, 1],
            lambda: (multiply(out[:, 0]), b[:, 0]),
        )
