"""Runs a group of the race, or a part of benches/library, and gives its table."""

import json
import re
import subprocess
from pathlib import Path

from groups import Group
from race import Effort, race, runners
from tables import Row, Table, show, two_places

ROOT = Path(__file__).resolve().parents[2]
NEIGHBOUR = "on the neighbour"


def build(*arguments: str) -> dict[str, Path]:
    """Build in release, and return the programs and shared libraries by target name."""
    command = ["cargo", "build", "--release", *arguments]
    command.append("--message-format=json-render-diagnostics")
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True)
    return {
        message["target"]["name"]: Path(file)
        for message in map(json.loads, output.stdout.splitlines())
        for file in message.get("filenames", [])
        if file.endswith(".so") or file == message["executable"]
    }


def setting(threads: int, rounds: int) -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = found[1] if found else "Unknown processor"
    return f"{processor}; threads: {threads}; rounds: {rounds}."


def run_group(
    group: Group, libraries: dict[str, Path], threads: int, effort: Effort
) -> Table:
    """Race the first library against the others, and print each row as it comes."""
    ours, *peers = libraries
    extra = ["neighbour", NEIGHBOUR] if group.neighbours else []
    note = group.note if extra else f"The ratio is to the best peer. {group.note}"
    table = Table(group.title, f"Gflop/s. {note}".strip(), [*libraries, *extra])
    table.mean, table.setting = group.mean, setting(threads, effort.rounds)
    print(f"{group.title}\n{'':22}" + "".join(f" {x:>11}" for x in table.columns))
    with runners({**libraries, NEIGHBOUR: libraries[ours]}, threads) as started:
        for case in group.cases:
            entries = {name: (started[name], case) for name in libraries}
            neighbour = group.neighbours.get(case, "")
            if neighbour:
                entries[NEIGHBOUR] = (started[NEIGHBOUR], neighbour)
            rates, noisy = race(entries, peers, effort)
            cells = [rates.get(column, neighbour) for column in table.columns]
            row = Row(case, cells, least=group.least, noisy=noisy)

            valid = table.figures(row)
            best = max((valid.get(name, 0.0) for name in peers), default=0.0)
            base = valid.get(NEIGHBOUR) if neighbour else best
            row.ratio = valid[ours] / base if base and ours in valid else None
            row.lost = valid.get(ours, 0.0) < best
            table.rows.append(row)
            figures = "".join(f" {show(cell):>11}" for cell in cells)
            print(f"{case:22}{figures}  {two_places(row.ratio)} {row.marks()}")
    return table


def run_part(
    program: Path, part: str, threads: int, rounds: int, largest: int
) -> Table:
    command = [str(program), part, "--threads", str(threads), "--rounds", str(rounds)]
    command += ["--largest", str(largest)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    table = Table.parse(output.stdout)
    table.setting = setting(1 if part in ("kernel", "replay") else threads, rounds)
    print(table.markdown())
    return table
