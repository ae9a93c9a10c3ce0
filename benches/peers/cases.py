"""A call to time: a routine, its options and its sizes."""

import re
from dataclasses import dataclass

# The options that each operation may be given, the default first.
OPTIONS = {
    "gemm": ("NN", "NT", "TN", "TT"),
    "syrk": ("LN", "LT"),
    "syr2k": ("LN", "LT"),
    "symm": ("LL", "LU"),
    "trsm": ("LLNN", "LLTN", "LUNN", "LUTN"),
    "trmm": ("LLNN", "LLTN", "LUNN", "LUTN"),
    "potrf": ("L", "U"),
    "potrs": ("L",),
    "getrf": ("",),
    "getrs": ("N",),
    "geqrf": ("",),
    "geqp3": ("",),
    "syevd": ("V", "N"),
    "heevd": ("V", "N"),
    "gesdd": ("S", "N"),
    "gelsd": ("",),
}
# The same for levels 1 and 2, whose one size is the length of their vectors.
ON_VECTORS = {
    "axpy": ("",),
    "dot": ("",),
    "nrm2": ("",),
    "gemv": ("N", "T"),
    "symv": ("L", "U"),
    "trsv": ("LNN", "LTN", "UNN", "UTN"),
}
OPTIONS |= ON_VECTORS
SQUARE = ("syrk", "syr2k", "potrf", "syevd", "heevd")
# Those with a matrix of order m beside their output.
APPLIED = ("symm", "trsm", "trmm", "potrs", "getrs", "gemv", "symv", "trsv")


@dataclass(frozen=True)
class Case:
    """The output is m by n. Products sum over k, and solves have a matrix of order m."""

    routine: str
    options: str
    m: int
    n: int
    k: int

    @staticmethod
    def parse(text: str) -> "Case":
        """Read such as `dpotrf 512`, `dgeqrf 20000x256` or `dgemm:NT 256x256x16`."""
        side = r"([1-9]\d*)"
        found = re.fullmatch(
            rf"([sdcz](\w+))(?::(\w+))? {side}(?:x{side})?(?:x{side})?", text
        )
        if not found or found[2] not in OPTIONS:
            raise ValueError(
                f"`{text}` is not a case: give a precision and one of "
                f"{', '.join(OPTIONS)}, and a size N, MxN or MxNxK"
            )
        routine, operation, options, m, n, k = found.groups()
        allowed = OPTIONS[operation]
        if options and options not in allowed:
            raise ValueError(f"`{text}`: {routine} is not raced with `{options}`")
        if operation in ON_VECTORS:
            if n:
                raise ValueError(f"`{text}`: {routine} takes one size")
            n, k = "1", m
        if operation in SQUARE and (n or m) != m:
            raise ValueError(f"`{text}`: {routine} takes square sizes only")
        sides = int(m), int(n or m), int(k or n or m)
        return Case(routine, options or allowed[0], *sides)

    @property
    def operation(self) -> str:
        """The routine without its precision."""
        return self.routine[1:]

    @property
    def flops(self) -> float:
        """The leading term of the usual count of real operations."""
        m, n, k = self.m, self.n, self.k
        elimination = max(m, n) * min(m, n) ** 2 - min(m, n) ** 3 / 3
        count = {
            "gemm": 2 * m * n * k,
            "syrk": n * n * k,
            "syr2k": 2 * n * n * k,
            "symm": 2 * m * m * n,
            **dict.fromkeys(("trsm", "trmm"), m * m * n),
            "potrf": n**3 / 3,
            "potrs": 2 * m * m * n,
            "getrf": elimination,
            "getrs": 2 * m * m * n,
            **dict.fromkeys(("geqrf", "geqp3"), 2 * elimination),
            # These counts are nominal, so only ratios of their rates mean anything.
            **dict.fromkeys(
                ("syevd", "heevd", "gesdd", "gelsd"), 4 * m * n * min(m, n)
            ),
            **dict.fromkeys(("axpy", "dot", "nrm2"), 2 * m),
            **dict.fromkeys(("gemv", "symv"), 2 * m * m),
            "trsv": m * m,
        }[self.operation]
        return count * (4 if self.routine[0] in "cz" else 1)

    @property
    def elements(self) -> int:
        """The size of the largest operand."""
        if self.operation in APPLIED:
            return self.m * max(self.m, self.n)
        if self.operation in ("gemm", "syrk", "syr2k"):
            return max(self.m * self.n, self.m * self.k, self.k * self.n)
        return self.m * self.n
