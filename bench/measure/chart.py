"""The table of speed-ups under `auto`, as bars in an SVG."""

from html import escape

from .tables import Table

SERIES = {"GCC": ("C (GCC)", "#1f5fa8"), "Rust": ("Rust", "#e08a2e")}
PANELS = ("Blocks of 64", "Single calls")
WIDTH, LABELS, PANEL, GAP = 760, 84, 310, 30
TOP, ROW, BAR = 84, 38, 14
ROOM_FOR_FIGURE = 34


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}"{style}>{escape(words)}</text>'


def _bar(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:g}" y="{y:g}" width="{width:.1f}" height="{BAR}" fill="{colour}"/>'


def svg(speedups: Table) -> str:
    columns = [speedups.header.index(tool) for tool in SERIES]
    rows = {
        row[0].removeprefix("auto "): [list(map(float, row[at].split(" / "))) for at in columns]
        for row in speedups.rows
        if row[0].startswith("auto ")
    }
    most = max(value for row in rows.values() for pair in row for value in pair)
    scale, bottom = (PANEL - ROOM_FOR_FIGURE) / most, TOP + ROW * len(rows)
    title = "Times as fast as CMSIS-DSP's fastest kernel that is as accurate, in modelled cycles"
    parts = [_text(12, 24, title, ' font-weight="bold"')]
    for at, (name, colour) in enumerate(SERIES.values()):
        parts += [_bar(12 + 100 * at, 36, BAR, colour), _text(32 + 100 * at, 48, name)]
    for at, label in enumerate(rows):
        parts.append(_text(12, TOP + ROW * at + BAR + 5, label))
    for panel, name in enumerate(PANELS):
        left = LABELS + panel * (PANEL + GAP)
        one = round(left + scale, 1)
        parts += [
            _text(left, TOP - 10, name, ' font-weight="bold"'),
            f'<path d="M{one:g} {TOP - 4}V{bottom}" stroke="#888" stroke-dasharray="3 3"/>',
            _text(one, bottom + 14, "CMSIS-DSP", ' text-anchor="middle" fill="#666"'),
        ]
        for at, row in enumerate(rows.values()):
            for series, (pair, (_, colour)) in enumerate(zip(row, SERIES.values(), strict=True)):
                y, width = TOP + ROW * at + (BAR + 1) * series, pair[panel] * scale
                end = round(max(left + width, one) + 5, 1)
                parts += [_bar(left, y, width, colour), _text(end, y + 12, f"{pair[panel]:.1f}")]
    size = f'width="{WIDTH}" height="{bottom + 26}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    )
    lines = [head, f"<title>{escape(title)}</title>", f'<rect {size} fill="#fff"/>', *parts]
    return "\n".join([*lines, "</svg>\n"])
