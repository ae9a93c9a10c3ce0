#!/usr/bin/env python3
"""Holds the signatures of the stable crates to those that were released, and to their list."""

import argparse
import sys
from pathlib import Path

from listing import listing
from workspace import HERE, document, packages

STABLE = ("tilerun", "tilerun-formats", "tilerun-traces")
RELEASED = HERE / "released-items.txt"
CURRENT = HERE / "public-items.txt"


def lines_of(root: Path, released: set[str]) -> set[str]:
    crates = [name.replace("-", "_") for name in STABLE]
    lines = listing(document(root), crates, {line.split()[0] for line in released})
    by_name, _ = packages(root)
    features = {
        f"{name} feature {it}" for name in STABLE for it in by_name[name]["features"]
    }
    return lines | features


def complain(title: str, lines: set[str]) -> bool:
    if lines:
        print(title, *sorted(lines), sep="\n    ", file=sys.stderr)
    return bool(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--write", action="store_true", help=f"write {CURRENT.name} again"
    )
    mode.add_argument(
        "--print", type=Path, metavar="CHECKOUT", help="only print its list"
    )
    arguments = parser.parse_args()
    if arguments.print:
        print(*sorted(lines_of(arguments.print, set())), sep="\n")
        return 0
    released = set(RELEASED.read_text().splitlines())
    lines = lines_of(HERE.parents[1], released)
    if arguments.write:
        CURRENT.write_text("".join(f"{line}\n" for line in sorted(lines)))
    listed = set(CURRENT.read_text().splitlines())
    faults = [
        complain("Released, but now changed or gone:", released - lines),
        complain(f"Gone from {CURRENT.name}; see --write:", listed - lines - released),
        complain(f"Not in {CURRENT.name}; see --write:", lines - listed),
    ]
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
