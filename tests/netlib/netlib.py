#!/usr/bin/env python3
"""Run Netlib's BLAS and LAPACK testers with a library preloaded over the reference one.

    apt-get install libblas3 liblapack3 libblas-test liblapack-test
    ./netlib.py target/release/libtilerun_lapack.so [--suites blas3,lin] [--precisions d]

Sizes are raised to the testers' limits (63 or 65 for BLAS, 132 for LAPACK), so they cross tile edges.
Routines that the library lacks would come from the reference and prove nothing, so a suite fails
unless the library defines every routine listed for it below.
"""

import argparse
import os
import re
import subprocess
import sysconfig
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SYSTEM = Path("/usr/lib") / sysconfig.get_config_var("MULTIARCH")
# The suites of the tester of eigenproblems, and their routines.
SPECTRAL = {"symmetric": "syev syevd syevr", "definite": "sygvd", "svd": "gesdd gesvd"}
# For each level: the routines of every precision, of the real ones, and of the complex ones.
LEVELS = {
    "1": ("axpy copy scal swap rotg", "dot rot rotm rotmg nrm2 asum", "dotc dotu"),
    "2": (
        "gemv gbmv trmv tbmv tpmv trsv tbsv tpsv",
        "symv sbmv spmv ger syr spr syr2 spr2",
        "hemv hbmv hpmv geru gerc her hpr her2 hpr2",
    ),
    "3": ("gemm symm syrk syr2k trmm trsm", "", "hemm herk her2k"),
}
BLAS = [f"{kind}{level}" for level in LEVELS for kind in ("blas", "cblas")]
SUITES = (*BLAS, "lin", "mixed", "packed", "rfp", "rank", *SPECTRAL)
PACKED = {
    "packed": "pptrf pptrs",
    "rfp": "pftrf pftrs pftri tftri trttf tfttr tpttf tfttp",
}
LINEAR = (
    "potrf potrs posv potri pocon getrf getrs gesv getri gecon trtri trtrs lauum "
    "geqrf orgqr ormqr gelqf orglq ormlq gels gelsd"
)
# The families of the linear tester, and how many kinds of matrix each has.
FAMILIES = {
    "lin": {"GE": 11, "PO": 9, "TR": 18, "QR": 8, "LQ": 8, "LS": 6},
    "packed": {"PP": 9},
    "rank": {"QP": 6, "PS": 9, "LS": 6},
}
TIMEOUT_SECONDS = 1200


def routines(suite: str, p: str) -> list[str]:
    """The symbols that a suite tests in precision `p`."""
    if suite in BLAS:
        common, real, complex_ = LEVELS[suite[-1]]
        names = f"{common} {complex_ if p in 'cz' else real}".split()
        if suite.startswith("blas"):
            return [f"{p}{name}_" for name in names]
        by_address = ("dotc", "dotu")
        return [f"cblas_{p}{name}{'_sub' * (name in by_address)}" for name in names]
    if suite == "rank":
        return [f"{p}{name}_" for name in ("geqp3", "gelsy", "pstrf")]
    if suite == "mixed":
        return [f"{p}{'s' if p == 'd' else 'c'}{name}_" for name in ("gesv", "posv")]
    if suite in SPECTRAL:
        names = SPECTRAL[suite].replace("sy", "he" if p in "cz" else "sy").split()
        return [f"{p}{name}_" for name in names]
    names = {"lin": LINEAR, **PACKED}[suite].split()
    return [f"{p}{re.sub('^or', 'un', name) if p in 'cz' else name}_" for name in names]


def spectral_input(suite: str, p: str) -> str:
    """The sizes, block sizes, threshold, switches and kinds of matrix of such a suite."""
    blocks, rest = "1\n20\n2\n1\n", "100.0\nT\nT\nT\n1\n"
    if suite == "symmetric":
        # Netlib's own input leaves out kind 9 too.
        kinds = " ".join(str(kind) for kind in range(1, 22) if kind != 9)
        return f"SEP\n6\n0 1 2 5 20 66\n{blocks}{rest}SEP 20\n{kinds}\n"
    if suite == "definite":
        path = f"{p.upper()}SG"
        return f"{path}\n5\n0 1 2 5 16\n{blocks}{rest}{path} 21\n"
    shapes = "9\n0 1 1 3 16 40 70 90 20\n1 0 1 3 10 40 70 20 90\n"
    return f"SVD\n{shapes}{blocks}2\n{rest}SVD 16\n"


def blas_tester(suite: str, p: str) -> tuple[Path, str]:
    """The program of a suite of the BLAS, and its input, of which level 1 has none."""
    level, is_c, folder = suite[-1], suite.startswith("c"), SYSTEM / "blas"
    program = folder / (f"x{p}cblat{level}" if is_c else f"xblat{level}{p}")
    if level == "1":
        return program, ""
    text = (folder / (f"{p}in{level}" if is_c else f"{p}blat{level}.in")).read_text()
    sizes = f"6\n{int(is_c)} 1 2 7 33 {65 if level == '3' else 63}"
    return program, re.sub(r"(?m)^\d+ +NUMBER OF VALUES OF N\n.*$", sizes, text)


def tester(suite: str, p: str) -> tuple[Path, str]:
    """The program of a suite, and its input."""
    if suite in FAMILIES:
        sizes = "6\n0 1 2 13 65 132\n"
        paths = "".join(
            f"{p.upper()}{kind}   {n}\n" for kind, n in FAMILIES[suite].items()
        )
        text = f"title\n{sizes}{sizes}2\n1 15\n1\n20\n1\n1\n50\n30.0\nT\nT\nT\n{paths}"
        return SYSTEM / "lapack" / f"xlintst{p}", text
    if suite in SPECTRAL:
        return SYSTEM / "lapack" / f"xeigtst{p}", spectral_input(suite, p)
    if suite in BLAS:
        return blas_tester(suite, p)
    pair = "ds" if p == "d" else "zc"
    program, source = {
        "mixed": (f"xlintst{pair}", f"{pair}test.in"),
        "rfp": (f"xlintstrf{p}", f"{p}test_rfp.in"),
    }[suite]
    return SYSTEM / "lapack" / program, (SYSTEM / "lapack" / source).read_text()


def run(library: str, exported: set[str], suite: str, p: str) -> tuple[bool, str]:
    """Whether a suite passes, and a summary."""
    missing = [name for name in routines(suite, p) if name not in exported]
    if missing:
        return False, "not exported: " + " ".join(missing)
    program, text = tester(suite, p)
    search = f"{SYSTEM}/blas:{SYSTEM}/lapack"
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        try:
            done = subprocess.run(
                # The tester of eigenproblems keeps its matrices on the stack.
                ["sh", "-c", 'ulimit -s 1000000; exec "$0"', program],
                input=text,
                cwd=folder,
                env=dict(os.environ, LD_PRELOAD=library, LD_LIBRARY_PATH=search),
                timeout=TIMEOUT_SECONDS,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                check=False,
            )
        except subprocess.TimeoutExpired:
            return False, f"no end after {TIMEOUT_SECONDS} s"
        reports = [report.read_text() for report in Path(folder).glob("*.out")]
    output = done.stdout + "".join(reports)
    fault = re.compile(
        r"\*\*\*|FAIL|(?i:failed|fatal)|returned INFO|cannot be preloaded"
    )
    faults = [line.strip() for line in output.splitlines() if fault.search(line)]
    count = sum(map(int, re.findall(r"\(\s*(\d+) (?:tests run|CALLS)\)", output)))
    count += output.count("- PASS -")
    ended = suite.endswith("1") or re.search("(?i)end of tests", output)
    if done.returncode or not ended:
        faults.append(f"stopped early with status {done.returncode}")
    summary = f"{count} tests passed in {time.monotonic() - start:.0f} s"
    lines = [summary, *faults[:8], *faults[8:][-1:]]
    return count > 0 and not faults, "\n    ".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("library", type=os.path.abspath)
    parser.add_argument("--suites", default=",".join(SUITES))
    parser.add_argument("--precisions", default="sdcz")
    parser.add_argument("--jobs", type=int, default=2, help="testers to run at once")
    options = parser.parse_args()
    suites, precisions = options.suites.split(","), options.precisions
    if not set(suites) <= set(SUITES) or not set(precisions) <= set("sdcz"):
        parser.error(f"the suites are {','.join(SUITES)}, and the precisions sdcz")
    if not os.path.isfile(options.library):
        parser.error(f"{options.library} does not exist")
    jobs = [(s, p) for s in suites for p in precisions if s != "mixed" or p in "dz"]
    if not jobs:
        parser.error("no suite has such a precision")

    symbols = ["nm", "-D", "--defined-only", "--format=just-symbols", options.library]
    exported = set(subprocess.check_output(symbols, text=True).split())
    passed = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        results = pool.map(lambda job: run(options.library, exported, *job), jobs)
        for (suite, p), (ok, summary) in zip(jobs, results, strict=True):
            print(f"{'ok  ' if ok else 'FAIL'} {suite} {p}: {summary}", flush=True)
            passed += ok
    print(f"netlib: {passed} passed, {len(jobs) - passed} failed")
    raise SystemExit(passed < len(jobs))


if __name__ == "__main__":
    main()
