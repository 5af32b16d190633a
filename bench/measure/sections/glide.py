"""Cycles of a filter at rest and while every section glides."""

import json
import tomllib
from dataclasses import replace
from itertools import chain, product

from .. import generated
from ..build import TOOLS, Build
from ..figures import Figures, measure
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH, WORK, generator, run


def _ratios(resting: Figures, gliding: Figures) -> str:
    return f"{gliding.block / resting.block:.2f} / {gliding.single / resting.single:.2f}"


def tables(selection: Selection) -> list[Table]:
    workloads = selection.among(tomllib.loads((BENCH / "glide.toml").read_text())["filter"])
    targets = [*(("m4f", tool) for tool in selection.tools), ("m0plus", "gcc")]
    cases = []
    for format, (name, keys) in product(selection.formats, workloads.items()):
        spec = {**keys, "format": format}
        knob = list(generated.setters(spec))[-1:]
        # One is measured right after its setters have been called, and the other never calls them.
        gliding = generated.program(f"{format}-glide-{name}", spec, knob)
        resting = replace(generated.program(f"{format}-rest-{name}", spec, knob), requests=())
        pairs = [[Build(one, *target) for one in (resting, gliding)] for target in targets]
        small = Build(generated.program(f"{format}-small-{name}", spec), "m4f", "gcc", small=True)
        cases.append((f"{format} {name.replace('_', ' ')}", pairs, small))
    figures = measure(build for _, pairs, small in cases for build in (small, *chain(*pairs)))
    rows, details = [], []
    for label, pairs, small in cases:
        measured = [(figures[resting], figures[gliding]) for resting, gliding in pairs]
        ratios = [_ratios(*pair) for pair in measured]
        rows.append([label, f"{measured[0][0].block:.0f}", *ratios, str(figures[small].flash)])
        path = WORK / "src" / small.program.name / "filter.toml"
        report = json.loads(run(generator(), path, "--quiet", "--emit", "json"))["filters"][0]
        row = [label]
        for core, (_, figure) in (("m4f", measured[0]), ("m0plus", measured[-1])):
            stated = report["glide"]["cycles"][core]
            row += [f"{stated[call]:g} / {getattr(figure, call):.0f}" for call in stated]
        details.append(row)
    tools = [TOOLS[tool] for tool in selection.tools]
    calls = [f"{core} {call}" for core in ("M4F", "M0+") for call in ("block", "single")]
    return [
        Table("glide-estimates", ["Gliding: modelled / emulated", *calls], details, is_detail=True),
        Table("glide", ["Filter", "Cycles at rest", *tools, "M0+", "Flash at -Os"], rows),
    ]
