"""Cycles per sample with interleaved channels, as a multiple of the mono filter's."""

from itertools import product

from .. import generated, ideal
from ..build import TOOLS, Build
from ..cores import CORES
from ..figures import measure
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH

COUNTS = (2, 3, 8)
# One section and a cascade, unless others are asked for.
USUAL = ("notch", "eq3")


def tables(selection: Selection) -> list[Table]:
    workloads = selection.among(ideal.load(selection.file or BENCH / "workloads.toml"))
    if not (selection.workloads or selection.file):
        workloads = {name: workloads[name] for name in USUAL}
    programs = {
        (precision, format, name, count): generated.program(
            f"{format}-{precision}-{name}-x{count}",
            {**spec, "format": format, "precision": precision, "channels": count},
        )
        for precision, format, (name, spec), count in product(
            selection.precisions, selection.formats, workloads.items(), (1, *COUNTS)
        )
    }
    # Without an FPU the library's arithmetic hides any difference, and is slow to emulate.
    groups = [
        (precision, core, format)
        for precision, core, format in product(
            selection.precisions, selection.cores, selection.formats
        )
        if workloads and (core, format) != ("m0plus", "f32")
    ]
    builds = {
        (precision, core, format, tool, count): [
            Build(programs[precision, format, name, count], core, tool) for name in workloads
        ]
        for (precision, core, format), tool, count in product(groups, selection.tools, (1, *COUNTS))
    }
    figures = measure(build for some in builds.values() for build in some)

    def worst(precision: str, core: str, format: str, tool: str, count: int) -> str:
        many, mono = (builds[precision, core, format, tool, n] for n in (count, 1))
        ratio = max(figures[a].block / figures[b].block for a, b in zip(many, mono, strict=True))
        return f"{ratio:.2f}"

    rows = [
        [f"{precision} {CORES[core].label} {format}"]
        + [
            " / ".join(worst(precision, core, format, t, n) for n in COUNTS)
            for t in selection.tools
        ]
        for precision, core, format in groups
    ]
    counts = " / ".join(map(str, COUNTS))
    header = [f"{TOOLS[tool]}, {counts} channels" for tool in selection.tools]
    return [Table("channels", ["Over mono, at worst", *header], rows, is_detail=True)]
