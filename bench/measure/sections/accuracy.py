"""How many field filters keep the default limits when run: ours, and CMSIS-DSP's."""

import sys
from itertools import product

from .. import cmsis, generated, ideal
from ..formats import FORMATS
from ..limits import Verdict, judge
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH, Failure, generator, in_parallel


def _verdicts(case: tuple[str, tuple[str, ideal.Spec]]) -> tuple[Verdict, Verdict]:
    """Ours, and that of CMSIS-DSP's best kernel."""
    format, (name, spec) = FORMATS[case[0]], case[1]
    sos = ideal.design(spec)
    try:
        program = generated.program(f"field-{format.name}-{name}", {**spec, "format": format.name})
        ours, reason = judge(program, sos, format), "misses the limits"
    except Failure as failure:
        ours, reason = Verdict.MISSED, f"does not build: {failure}"
    if ours != Verdict.KEPT:
        print(f"{name} in {format.name} {reason}", file=sys.stderr)
    rivals = [cmsis.program(f"field-{name}", sos, kernel) for kernel in cmsis.kernels(format)]
    return ours, max(judge(rival, sos, format) for rival in rivals)


def tables(selection: Selection) -> list[Table]:
    filters = selection.among(ideal.load(selection.file or BENCH / "field.toml"))
    cases = list(product(selection.formats, filters.items()))
    generator()
    verdicts = in_parallel(_verdicts, cases)
    rows = []
    for format in selection.formats if filters else ():
        pairs = [pair for case, pair in zip(cases, verdicts, strict=True) if case[0] == format]
        ours = sum(ours == Verdict.KEPT for ours, _ in pairs)
        theirs = [
            sum(theirs >= least for _, theirs in pairs)
            for least in (Verdict.KEPT, Verdict.KEPT_UNLESS_OVERLOADED)
        ]
        rows.append([format, str(ours), *map(str, theirs)])
    header = [
        f"Of {len(filters)} filters",
        "biquad-gen",
        "CMSIS-DSP",
        "CMSIS-DSP, never overloaded",
    ]
    return [Table("accuracy", header, rows)]
