#!/usr/bin/env python3
"""Lists the stable items, one a line, from the pages that `cargo doc` has written.

cargo doc --workspace --no-deps --lib --all-features
tests/api/public_items.py > tests/api/public-items.txt
"""

import re
from collections.abc import Iterator
from pathlib import Path

STABLE_CRATES = ("tilerun", "tilerun_formats", "tilerun_traces")
DOCS = Path(__file__).resolve().parents[2] / "target" / "doc"
MEMBER = re.compile(
    r'id="(?:method|tymethod|variant|structfield|associatedconstant|associatedtype)\.([\w.]+)"'
)
# What follows these headings belongs to a trait, or to another type.
FOREIGN = re.compile(
    r'id="(?:trait-implementations|synthetic-implementations|deref-methods|foreign-impls'
    r"|implementors|aliased-type)"
)


def items(crate: str) -> Iterator[str]:
    index = (DOCS / crate / "all.html").read_text()
    for page, kind, name in re.findall(
        r'href="((?:\w+/)*(\w+)\.\w+\.html)">([\w:]+)<', index
    ):
        if name.startswith("mpi::bindings"):
            continue
        own = FOREIGN.split((DOCS / crate / page).read_text())[0]
        members = (
            re.sub(r"\.fields$|\.field\b", "", member) for member in MEMBER.findall(own)
        )
        yield f"{crate}::{name} ({kind})"
        yield from (f"{crate}::{name}::{member}" for member in members)


if __name__ == "__main__":
    print(*sorted({item for crate in STABLE_CRATES for item in items(crate)}), sep="\n")
