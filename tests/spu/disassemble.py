#!/usr/bin/env python3
"""Checks that GNU binutils reads every generated SPU kernel as `tilerun spu` lists it.

objdump.sh, beside this file, builds an objdump that knows the SPU.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from itertools import zip_longest
from pathlib import Path

# An address, a word, a mnemonic, and the numbers of its operands.
Instruction = tuple[int, int, str, list[tuple[bool, int]]]

OURS = re.compile(r"^ *([0-9a-f]+)  ([0-9a-f]{8}) .*\d  ([a-z]+)(.*)$", re.MULTILINE)
THEIRS = re.compile(r"^ *([0-9a-f]+):\t([0-9a-f ]+)\t(\S+)([^#\n]*)", re.MULTILINE)
OPERAND = re.compile(r"(\$?)(-?(?:0x[0-9a-f]+|\d+))")


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def parse(pattern: re.Pattern[str], listing: str) -> list[Instruction]:
    instructions = []
    for address, word, mnemonic, text in pattern.findall(listing):
        operands = [
            (bool(dollar), int(number, 0)) for dollar, number in OPERAND.findall(text)
        ]
        if mnemonic == "nop":
            operands = []  # Its register means nothing.
        instructions.append(
            (int(address, 16), int(word.replace(" ", ""), 16), mnemonic, operands)
        )
    return instructions


def compare(tilerun: str, objdump: str, kernel: str, machine: str) -> int:
    """Exits at the first difference, or returns how many instructions agree."""
    with tempfile.TemporaryDirectory() as folder:
        code = Path(folder) / "code"
        ours = parse(
            OURS, output(tilerun, "spu", kernel, "--machine", machine, "-o", code)
        )
        theirs = parse(
            THEIRS, output(objdump, "-Dz", "-b", "binary", "-m", "spu:256K", code)
        )
        if 4 * len(ours) != code.stat().st_size:
            sys.exit(f"{kernel} on {machine}: the listing does not cover the code")
    for one, other in zip_longest(ours, theirs):
        if one != other:
            sys.exit(f"{kernel} on {machine}: tilerun has {one}, and objdump {other}")
    return len(ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tilerun")
    parser.add_argument("objdump")
    arguments = parser.parse_args()
    kernels = output(arguments.tilerun, "spu", "--list").split()
    # Only kernels in f64 differ between the chips.
    programs = [(kernel, "cell") for kernel in kernels]
    programs += [(kernel, "qs22") for kernel in kernels if kernel[0] in "dz"]
    count = sum(
        compare(arguments.tilerun, arguments.objdump, *program) for program in programs
    )
    print(f"objdump agrees on all {count} instructions of {len(programs)} programs")


if __name__ == "__main__":
    main()
