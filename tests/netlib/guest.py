#!/usr/bin/env python3
"""Check how the library behaves in the process of a C or Fortran program.

    apt-get install gfortran libblas3 liblapack3 libopenblas0-pthread
    ./guest.py target/release/libtilerun_lapack.so [CHECK ...]

The programs are in guest/. They link the reference BLAS and LAPACK, with the library preloaded.
"""

import argparse
import functools
import math
import os
import re
import subprocess
import sysconfig
import tempfile
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
SYSTEM = Path("/usr/lib") / sysconfig.get_config_var("MULTIARCH")
REFERENCE = (SYSTEM / "lapack/liblapack.so.3", SYSTEM / "blas/libblas.so.3")
OPENBLAS = (SYSTEM / "openblas-pthread/libblas.so.3",)
C = [
    "cc",
    "-O1",
    "-Wall",
    "-Wextra",
    "-Werror",
    "-frounding-math",
    "-fopenmp",
    "-rdynamic",
]
FORTRAN = ["gfortran", "-ffpe-trap=invalid,zero,overflow"]
# A program that takes longer has hung.
TIMEOUT_SECONDS = 300
# Two libraries round differently, and some of the programs compute in single precision.
TOLERANCE = 1e-4


class CheckError(Exception):
    """What went wrong, a line for each case."""


class Guest:
    """Builds and runs the programs."""

    def __init__(self, library: str, folder: Path) -> None:
        self.library, self.folder = library, folder

    def build(self, source: str, peers: tuple[Path, ...]) -> Path:
        program = self.folder / Path(source).stem
        if not program.exists():
            command = [
                *(C if source.endswith(".c") else FORTRAN),
                f"{HERE}/guest/{source}",
            ]
            command += [f"-I{HERE}/../../lapack/include", "-o", str(program)]
            command += ["-Wl,--no-as-needed", *map(str, peers), "-lm", "-ldl"]
            subprocess.run(command, check=True)
        return program

    def run(
        self,
        source: str,
        *arguments: str,
        peers: tuple[Path, ...] = REFERENCE,
        cpus: set[int] | None = None,
        **variables: str,
    ) -> subprocess.CompletedProcess[str]:
        """Runs a program, by default with three threads, and fails if it does."""
        env = {
            name: value
            for name, value in os.environ.items()
            if "_NUM_THREADS" not in name
        }
        env |= {"LD_PRELOAD": self.library, "TILERUN_NUM_THREADS": "3"}
        env |= {
            "LD_LIBRARY_PATH": ":".join(str(peer.parent) for peer in peers),
            **variables,
        }
        confined = ["taskset", "-c", ",".join(map(str, cpus))] if cpus else []
        command = [*confined, str(self.build(source, peers)), *arguments]
        try:
            done = subprocess.run(
                command,
                env=env,
                timeout=TIMEOUT_SECONDS,
                capture_output=True,
                text=True,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise CheckError(f"no end after {TIMEOUT_SECONDS} s") from None
        if done.returncode:
            raise CheckError(f"status {done.returncode}\n{done.stdout or done.stderr}")
        return done

    def compare(self, source: str, *arguments: str) -> None:
        """Checks that a program prints the same with the library as without it."""
        ours = self.run(source, *arguments).stdout.splitlines()
        theirs = self.run(source, *arguments, LD_PRELOAD="").stdout.splitlines()
        if not theirs or len(ours) != len(theirs):
            raise CheckError(f"{len(ours)} lines, and {len(theirs)} from the reference")
        pairs = zip(ours, theirs, strict=True)
        if wrong := [
            f"{x}, but the reference has {y}" for x, y in pairs if not alike(x, y)
        ]:
            raise CheckError("\n".join(wrong))

    def sweep(self, subject: str) -> None:
        """Runs the sweep, and checks that it called every routine of the library."""
        called = self.run("sweep.c", subject, TILERUN_VERBOSE="1").stderr.split()
        symbols = ["nm", "-D", "--defined-only", "--format=just-symbols", self.library]
        exported = subprocess.check_output(symbols, text=True).split()
        own = [symbol for symbol in exported if not symbol.startswith("tilerun_")]
        if missed := set(map(routine_of, own)) - set(map(routine_of, called)):
            raise CheckError("not called: " + " ".join(sorted(missed)))

    def same_bits(self, *command: str) -> None:
        """Checks that a program prints the very same on any number of threads."""
        counts = ("1", "2", "3", "16")
        printed = [self.run(*command, TILERUN_NUM_THREADS=n).stdout for n in counts]
        rows = zip(*(text.splitlines() for text in printed), strict=True)
        if wrong := [" or ".join(set(row)) for row in rows if len(set(row)) > 1]:
            raise CheckError("\n".join(wrong))

    def openmp_places(self) -> None:
        """OpenMP's binding changes neither the default count nor a mask that the process got."""
        allowed = os.sched_getaffinity(0)
        for cpus in (allowed, {max(allowed)}):
            run = functools.partial(
                self.run, "process.c", cpus=cpus, TILERUN_NUM_THREADS=""
            )
            found = run("places", OMP_PROC_BIND="true", OMP_PLACES="threads").stdout
            free = run("default").stdout
            if found != free:
                raise CheckError(
                    f"{int(found)} threads on CPUs {cpus}, and {int(free)} unbound"
                )


def routine_of(symbol: str) -> str:
    """The routine behind a symbol of any interface and spelling."""
    return re.sub("^(scipy_)?(cblas_)?|(_sub)?_?(64_)?$", "", symbol)


def alike(ours: str, theirs: str) -> bool:
    """Whether two lines have the same words, and numbers that differ only by rounding."""

    def same(x: str, y: str) -> bool:
        try:
            close = math.isclose(
                float(x), float(y), rel_tol=TOLERANCE, abs_tol=TOLERANCE
            )
        except ValueError:
            return x == y
        return close or (math.isnan(float(x)) and math.isnan(float(y)))

    return len(ours.split()) == len(theirs.split()) and all(
        map(same, ours.split(), theirs.split())
    )


def checks(guest: Guest) -> dict[str, Callable[[], object]]:
    call = functools.partial
    process = ("signal", "exit", "count", "flags", "traps")
    compared = (
        "null-vectors",
        "nans",
        "signed-zeros",
        "illegal-pairs",
        "least-workspaces",
    )
    return {
        **{f"workers-{case}": call(guest.run, "process.c", case) for case in process},
        "workers-places": guest.openmp_places,
        **{case: call(guest.compare, "compared.c", case) for case in compared},
        "increments": call(guest.compare, "vectors.c", "increments"),
        "rotations": call(guest.compare, "vectors.c", "rotations"),
        "large-vectors": call(guest.compare, "vectors.c", "large"),
        "same-bits": call(guest.same_bits, "vectors.c", "bits"),
        "sylvester": call(guest.compare, "sylvester.f90"),
        "newer-lapack": call(guest.run, "newer_lapack.c"),
        "lax-calls": call(guest.run, "lax.c", peers=OPENBLAS),
        "trap": call(guest.run, "trap.f90"),
        "rounding": call(guest.run, "rounding.c"),
        "flags": call(guest.sweep, "flags"),
        "stack": call(guest.sweep, "stack"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("library", type=os.path.abspath)
    parser.add_argument("checks", nargs="*", help="by default, all")
    options = parser.parse_args()
    if not os.path.isfile(options.library):
        parser.error(f"{options.library} does not exist")
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        known = checks(Guest(options.library, Path(folder)))
        if not set(options.checks) <= set(known):
            parser.error(f"the checks are {', '.join(known)}")
        for name in options.checks or known:
            try:
                known[name]()
                print(f"ok   {name}", flush=True)
            except CheckError as error:
                print(
                    f"FAIL {name}:", "\n    ".join(str(error).splitlines()), flush=True
                )
                failed += 1
    raise SystemExit(failed > 0)


if __name__ == "__main__":
    main()
