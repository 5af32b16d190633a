"""Cycles of set_f0 for each section, on the Cortex-M4F."""

from itertools import product

from .. import generated, ideal
from ..build import TOOLS, Build
from ..figures import measure
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH


def tables(selection: Selection) -> list[Table]:
    workloads = selection.among(ideal.load(BENCH / "tuned.toml"))
    fields = []
    for format, (name, spec) in product(selection.formats, workloads.items()):
        program = generated.program(f"{format}-tuned-{name}", {**spec, "format": format})
        builds = [Build(program, "m4f", tool) for tool in selection.tools]
        fields.append((f"{format} {name}", len(spec.get("harmonics", [1])), builds))
    figures = measure(build for *_, builds in fields for build in builds)
    rows = []
    for label, sections, builds in fields:
        each = [figures[build].retune / sections for build in builds]
        cells = [f"{cycles:.0f}" for cycles in each]
        first = figures[builds[0]]
        rows.append([label, str(sections), *cells, f"{first.block:.1f}", str(first.flash)])
    tools = [TOOLS[tool] for tool in selection.tools]
    header = ["", "Sections", *tools, "Filtering, per sample", "Flash"]
    return [Table("retune", header, rows, is_detail=True)]
