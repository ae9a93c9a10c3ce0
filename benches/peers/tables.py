"""A table of results, in the JSON that benches/library prints too, and as Markdown."""

import json
import statistics
from dataclasses import asdict, dataclass, field
from pathlib import Path

Cell = float | str
OURS = "tilerun"


@dataclass
class Row:
    """One case: its figures, and the ratio that is held between two bounds."""

    case: str
    cells: list[Cell]
    # None if tilerun gave no valid result, or there is nothing to compare it with.
    ratio: float | None = None
    least: float | None = None
    most: float | None = None
    # Whether a peer was faster.
    lost: bool = False
    noisy: bool = False

    @property
    def target(self) -> str:
        if self.least is not None:
            return f"≥ {self.least:g}"
        return "" if self.most is None else f"≤ {self.most:g}"

    @property
    def missed(self) -> bool:
        if self.ratio is None:
            return bool(self.target)
        return not (self.least or 0) <= self.ratio <= (self.most or self.ratio)

    def marks(self) -> str:
        marks = {"missed": self.missed, "lost": self.lost, "noisy": self.noisy}
        return ", ".join(mark for mark, applies in marks.items() if applies)


@dataclass
class Table:
    """The results of one group."""

    title: str
    note: str
    columns: list[str]
    rows: list[Row] = field(default_factory=list)
    # The target for the geometric mean of the ratios.
    mean: float | None = None
    # The cases of the group that were left out.
    skipped: list[str] = field(default_factory=list)
    # The hardware, the threads and the effort.
    setting: str = ""

    @staticmethod
    def parse(text: str) -> "Table":
        fields = json.loads(text)
        return Table(**{**fields, "rows": [Row(**row) for row in fields["rows"]]})

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    def figures(self, row: Row) -> dict[str, float]:
        """The cells of `row` that are numbers, by column."""
        cells = zip(self.columns, row.cells, strict=True)
        return {name: cell for name, cell in cells if not isinstance(cell, str)}

    def geometric_mean(self) -> float | None:
        ratios = [row.ratio for row in self.rows if row.ratio]
        return statistics.geometric_mean(ratios) if ratios else None

    def verdict(self) -> str:
        short = self.mean is not None and (self.geometric_mean() or 0) < self.mean
        if short or any(row.missed for row in self.rows):
            return "**missed**"
        if self.skipped:
            return "incomplete"
        return "met" if any(row.target for row in self.rows) else "no target"

    def markdown(self) -> str:
        header = ["case", *self.columns, "ratio", "target", ""]
        lines = [
            [row.case, *map(show, row.cells), ratio(row), row.target, row.marks()]
            for row in self.rows
        ]
        if self.mean is not None:
            blanks, mean = [""] * len(self.columns), self.geometric_mean()
            mark = "missed" if (mean or 0) < self.mean else ""
            target = f"≥ {self.mean:g}"
            lines.append(["geometric mean", *blanks, two_places(mean), target, mark])
        blocks = [
            f"## {self.title}",
            f"{self.note} {self.setting}",
            grid(header, lines),
        ]
        if self.skipped:
            blocks.append(f"Not run: {', '.join(self.skipped)}.")
        return "\n\n".join(blocks)


def show(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return f"{cell:.1f}" if cell >= 10 else f"{cell:.2f}"


def two_places(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def ratio(row: Row) -> str:
    text = two_places(row.ratio)
    return f"**{text}**" if text and (row.missed or row.lost) else text


def grid(header: list[str], lines: list[list[str]]) -> str:
    """A Markdown table, without the columns that are empty."""
    kept = [at for at in range(len(header)) if any(line[at] for line in lines)]
    rule = ["---", *["--:"] * (len(header) - 2), "---"]
    rows = ([line[at] for at in kept] for line in [header, rule, *lines])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
