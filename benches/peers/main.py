"""Measure tilerun against OpenBLAS, AOCL, MKL and faer, and against its own targets.

peers.sh run [GROUP...]     build, measure, save each group's results, and report
peers.sh report             make the tables and the plot from the saved results
peers.sh race --routines dpotrf:U,dgetrf --sizes 1024,2048     any other cases
"""

import argparse
import math
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from cases import Case
from groups import GROUPS, PARTS, Group, cross
from measure import ROOT, build, run_group, run_part
from race import INSTALLED, PACKAGES, Effort
from report import write_report
from tables import OURS

FULL = Effort(rounds=5, seconds=0.1, patience=math.inf)
QUICK = Effort(rounds=2, seconds=0.02, patience=1.5)
# A quick run on one thread stops here, since the next size would double its length.
QUICK_ONE_THREAD_ORDER = 2560
# One build for both, so that they share the compiled kernels.
BUILD_OURS = ["-p", "tilerun", "-p", "tilerun-lapack", "--lib", "--bench", "library"]


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "peers.sh",
        description=__doc__,
        epilog=f"groups: {' '.join(GROUPS)}\n        {' '.join(PARTS)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add, cores = parser.add_argument, len(os.sched_getaffinity(0))
    add("command", choices=["run", "report", "race"])
    add("groups", nargs="*", metavar="GROUP", help="default: all")
    add("--out", type=Path, default=ROOT / "target/peers", help="the folder of results")
    add("--quick", action="store_true", help="fewer and shorter rounds")
    add("--rounds", type=positive)
    add("--seconds", type=float, help="least time for each library in a round")
    add("--threads", type=positive, default=cores)
    add("--largest", type=positive, default=8192, help="no matrix above this order")
    add("--peers", default=",".join([*INSTALLED, "faer"]), help="default: %(default)s")
    add(
        "--lib",
        action="append",
        default=[],
        metavar="NAME=PATH",
        help="another library; one named tilerun or faer is then not built",
    )
    add("--program", type=Path, help="benches/library, if it is built already")
    add("--routines", default="dgemm,dpotrf,dgetrf,dgeqrf", help="for race")
    add("--sizes", default="256,512,1024,2048", help="for race: N, MxN or MxNxK")
    add("--at-least", type=float, default=0.0, help="for race: fail below this ratio")
    return parser.parse_intermixed_args()


def find_libraries(options: argparse.Namespace) -> dict[str, Path]:
    """tilerun first, and then its peers. What is not given or installed is built."""
    given = {
        name: Path(path).resolve()
        for name, _, path in (item.partition("=") for item in options.lib)
    }
    libraries = {}
    for name in [OURS, *filter(None, options.peers.split(",")), *given]:
        if name in given:
            path = given[name]
        elif name == OURS:
            path = build(*BUILD_OURS)["tilerun_lapack"]
        elif name == "faer":
            path = build("--manifest-path", "benches/faer/Cargo.toml")["faer_peer"]
        elif name in INSTALLED:
            path = next(PACKAGES.glob(INSTALLED[name]), PACKAGES / INSTALLED[name])
        else:
            raise ValueError(f"no peer is named {name}: give --lib {name}=PATH")
        if not path.is_file():
            raise ValueError(f"the library of {name} is not at {path}")
        libraries[name] = path
    return libraries


def effort_of(options: argparse.Namespace) -> Effort:
    base = QUICK if options.quick else FULL
    rounds, seconds = options.rounds or base.rounds, options.seconds or base.seconds
    return replace(base, rounds=rounds, seconds=seconds)


def run(options: argparse.Namespace) -> None:
    names, effort = options.groups or [*GROUPS, *PARTS], effort_of(options)
    if unknown := [name for name in names if name not in [*GROUPS, *PARTS]]:
        raise ValueError(f"no group is named {unknown[0]}: --help lists them")
    libraries = find_libraries(options) if set(names) & set(GROUPS) else {}
    program = options.program
    if set(names) & set(PARTS) and not program:
        program = build(*BUILD_OURS)["library"]
    options.out.mkdir(parents=True, exist_ok=True)

    for name in names:
        threads, largest = options.threads, options.largest
        if name in PARTS:
            table = run_part(program.resolve(), name, threads, effort.rounds, largest)
        else:
            group = GROUPS[name]
            if group.one_thread:
                threads = 1
                if options.quick:
                    largest = min(largest, QUICK_ONE_THREAD_ORDER)
            kept = [c for c in group.cases if Case.parse(c).elements <= largest**2]
            table = run_group(replace(group, cases=kept), libraries, threads, effort)
            table.skipped = [case for case in group.cases if case not in kept]
        table.save(options.out / f"{name}.json")
    write_report(options.out)


def race_cases(options: argparse.Namespace) -> None:
    cases = cross(options.routines.replace(",", " "), options.sizes.replace(",", " "))
    for case in cases:
        Case.parse(case)
    group = Group("Gflop/s, and the ratio to the best peer", cases, options.at_least)
    libraries = find_libraries(options)
    table = run_group(group, libraries, options.threads, effort_of(options))
    short = [row.case for row in table.rows if row.missed]
    if short and options.at_least:
        sys.exit(f"below {options.at_least}: {', '.join(short)}")


def main() -> None:
    options = parse_arguments()
    # Leaving by an exception ends the stopped processes, which would otherwise stay.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        if options.command == "run":
            run(options)
        elif options.command == "race":
            race_cases(options)
        else:
            write_report(options.out)
    except (ValueError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"peers.sh: {error}")


if __name__ == "__main__":
    main()
