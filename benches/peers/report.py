"""Turns the saved results into one page of Markdown, and a plot."""

from pathlib import Path

from groups import GROUPS, PARTS, TALL_TILE_QR
from plot import plot
from tables import OURS, Row, Table, grid, two_places

KEY = (
    "A cell is *lost* where a peer is faster, *missed* where its ratio is outside the "
    "target, and *noisy* where the hypervisor took over 3% of the processors."
)


def tile_qr_against_peers(tile_qr: Table, tall: Table) -> Table:
    """Join the two runs on the sizes that both have."""
    note = "Gflop/s, from the two tables that have these sizes, and so from two runs."
    table = Table("Tile QR against the peers", note, ["`Qr::with`", "best peer"])
    ours = {f"dgeqrf {row.case}": float(row.cells[0]) for row in tile_qr.rows}
    for row in tall.rows:
        peers = [rate for name, rate in tall.figures(row).items() if name != OURS]
        if row.case in ours and peers:
            rate, best = ours[row.case], max(peers)
            table.rows.append(
                Row(row.case, [rate, best], rate / best, TALL_TILE_QR, lost=rate < best)
            )
    return table


def summary(tables: list[Table]) -> str:
    header = ["group", "cells", "geometric mean", "target", "least ratio"]
    header += ["cells missed", "cells lost", "verdict"]
    lines = [
        [
            table.title,
            str(len(table.rows)),
            two_places(table.geometric_mean()),
            "" if table.mean is None else f"≥ {table.mean:g}",
            two_places(min((r.ratio for r in table.rows if r.ratio), default=None)),
            str(sum(row.missed for row in table.rows)),
            str(sum(row.lost for row in table.rows)),
            table.verdict(),
        ]
        for table in tables
    ]
    return grid(header, lines)


def write_report(folder: Path) -> None:
    """Write report.md and performance.svg beside the results in `folder`."""
    paths = {name: folder / f"{name}.json" for name in [*GROUPS, *PARTS]}
    saved = {k: Table.parse(v.read_text()) for k, v in paths.items() if v.exists()}
    if not saved:
        raise ValueError(f"{folder} has no results: `run` makes them")
    tables = list(saved.values())
    if "tile-qr" in saved and "tall" in saved:
        joined = tile_qr_against_peers(saved["tile-qr"], saved["tall"])
        tables += [joined] if joined.rows else []

    blocks = ["# Results", summary(tables), KEY]
    if absent := [name for name in paths if name not in saved]:
        blocks.append(f"Groups not run: {', '.join(absent)}.")
    if picture := plot([saved[name] for name in ("factor", "blas") if name in saved]):
        (folder / "performance.svg").write_text(picture)
        blocks.append("![Gflop/s against the order of the matrix](performance.svg)")
    blocks += [table.markdown() for table in tables]
    (folder / "report.md").write_text("\n\n".join(blocks) + "\n")
    print(f"\n{summary(tables)}\n\nWrote {folder / 'report.md'}")
