"""Cycles of each setter of a filter with knobs, and its flash, on the Cortex-M4F."""

import struct
from itertools import product

import numpy as np

from .. import generated, ideal
from ..build import TOOLS, Build
from ..figures import measure
from ..formats import FORMATS
from ..ideal import Spec
from ..program import Program
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH


def _cookbook(spec: Spec) -> Program:
    """The formulas for a bell, over the range of its f0."""
    low, high = spec["tune"]["f0"]
    frequencies = (*np.geomspace(low, high, 32), spec["f0"])
    macros = (f"-D{key.upper()}={float(spec[key])}f" for key in ("fs", "q", "gain_db"))
    return Program(
        "cookbook",
        FORMATS["f32"],
        (BENCH / "firmware/cookbook.c").read_text(),
        (*macros, "-lm"),
        requests=tuple(struct.pack("<f", hz) for hz in frequencies),
        peer_sos=tuple(map(tuple, ideal.design(spec).tolist())),
    )


def tables(selection: Selection) -> list[Table]:
    everything = ideal.load(BENCH / "knobs.toml")
    fields = []
    for format, (name, keys) in product(selection.formats, selection.among(everything).items()):
        spec, label = {**keys, "format": format}, f"{format}-knobs-{name}"
        each = [generated.program(f"{label}-{key}", spec, [key]) for key in spec["tune"]]
        setters = [[Build(program, "m4f", tool) for program in each] for tool in selection.tools]
        whole = Build(generated.program(label, spec), "m4f", "gcc", small=True)
        fields.append((f"{format} {name}", ", ".join(spec["tune"]), setters, whole))
    cookbook = _cookbook(everything["bell"])
    fast, small = Build(cookbook, "m4f", "gcc"), Build(cookbook, "m4f", "gcc", small=True)
    builds = [build for *_, setters, _ in fields for builds in setters for build in builds]
    figures = measure([*builds, *(whole for *_, whole in fields), fast, small])
    rows = []
    for label, knobs, setters, whole in fields:
        cells = [", ".join(str(figures[build].retune) for build in builds) for builds in setters]
        filtering = f"{figures[setters[0][0]].block:.1f}"
        rows.append([label, knobs, *cells, filtering, str(figures[whole].flash)])
    baseline = [str(figures[fast].retune) if tool == "gcc" else "" for tool in selection.tools]
    rest = [f"{figures[fast].block:.1f}", str(figures[small].flash)]
    rows.append(["f32 bell, the cookbook in newlib", "any", *baseline, *rest])
    tools = [TOOLS[tool] for tool in selection.tools]
    header = ["Filter", "Knobs", *tools, "Filtering, per sample", "Flash at -Os"]
    bells = [[row[0], *row[2:]] for row in rows if "bell" in row[0]]
    return [
        Table("knobs-each", header, rows, is_detail=True),
        Table("knobs", [header[0], *header[2:]], bells),
    ]
