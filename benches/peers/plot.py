"""Draws rate against size as SVG: a panel for each routine, a line for each library."""

import math
from html import escape

from cases import Case
from tables import OURS, Table

PANELS = {
    "dpotrf": "Cholesky",
    "dgetrf": "LU",
    "dgeqrf": "QR",
    "dgemm": "Matrix product",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#e69f00"]
# The size of a panel's axes, and the room to their left and above them.
WIDTH, HEIGHT, LEFT, TOP = 350, 200, 60, 70

# For each library, its rate at each order.
Lines = dict[str, dict[int, float]]


def text(x: float, y: float, words: object, anchor: str = "middle") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
    return f"<text {place}>{escape(str(words))}</text>"


def stroke(points: list[tuple[float, float]], colour: str, width: float) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    style = f'fill="none" stroke="{colour}" stroke-width="{width}"'
    return f'<polyline points="{path}" {style}/>'


def series(points: list[tuple[float, float]], name: str, colour: str) -> list[str]:
    dots = [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{colour}"/>'
        for x, y in points
    ]
    return [stroke(points, colour, 3 if name == OURS else 1.3), *dots]


def ticks(highest: float) -> list[float]:
    """Round numbers from 0 to `highest` or just beyond."""
    unit = 10.0 ** math.floor(math.log10(highest / 6))
    step = next(unit * k for k in (1, 2, 5, 10) if 6 * unit * k >= highest)
    return [step * k for k in range(math.ceil(highest / step) + 1)]


def panel(
    title: str, lines: Lines, levels: list[float], colours: dict[str, str]
) -> list[str]:
    orders = sorted({order for line in lines.values() for order in line})
    octaves = math.log2(orders[-1] / orders[0]) or 1

    def x(order: int) -> float:
        return WIDTH * math.log2(order / orders[0]) / octaves

    def y(rate: float) -> float:
        return HEIGHT * (1 - rate / levels[-1])

    parts = [f'<g font-weight="bold">{text(WIDTH / 2, -10, title)}</g>']
    for level in levels:
        parts.append(stroke([(0, y(level)), (WIDTH, y(level))], "#dddddd", 1))
        parts.append(text(-8, y(level) + 4, f"{level:g}", "end"))
    parts += [text(x(order), HEIGHT + 18, order) for order in orders]
    for name, line in reversed(lines.items()):
        points = [(x(order), y(rate)) for order, rate in sorted(line.items())]
        parts += series(points, name, colours[name])
    return parts


def plot(tables: list[Table]) -> str:
    """The picture, or nothing if the tables have none of the routines."""
    found: dict[str, Lines] = {}
    for table in tables:
        for row in table.rows:
            case = Case.parse(row.case)
            if case.routine in PANELS:
                for name, rate in table.figures(row).items():
                    line = found.setdefault(case.routine, {}).setdefault(name, {})
                    line[case.n] = rate
    if not found:
        return ""
    every = [item for lines in found.values() for item in lines.items()]
    names = dict.fromkeys(name for name, _ in every)
    colours = {name: COLOURS[at % len(COLOURS)] for at, name in enumerate(names)}
    levels = ticks(max(max(line.values()) for _, line in every))

    width = 2 * (LEFT + WIDTH) + 30
    height = math.ceil(len(found) / 2) * (TOP + HEIGHT) + 60
    parts = [f'<rect width="{width}" height="{height}" fill="white"/>']
    for at, (name, colour) in enumerate(colours.items()):
        left = LEFT + 130 * at
        parts += series([(left, 20), (left + 24, 20)], name, colour)
        parts.append(text(left + 32, 24, name, "start"))
    for at, (routine, lines) in enumerate(found.items()):
        left, top = LEFT + at % 2 * (LEFT + WIDTH), TOP + at // 2 * (TOP + HEIGHT)
        drawn = panel(f"{PANELS[routine]} ({routine})", lines, levels, colours)
        parts += [f'<g transform="translate({left} {top})">', *drawn, "</g>"]
    caption = f"Gflop/s against the order of the matrix. {tables[0].setting}"
    parts.append(text(width / 2, height - 14, caption))
    frame = f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>'
    return "\n".join([opening, *parts, "</svg>\n"])
