"""The idsp and biquad crates, in each form that they offer for a format."""

from . import ideal
from .formats import Q15, Format
from .program import Program

DEPENDENCIES = {
    "biquad": "=0.6.0",
    "dsp-fixedpoint": "=0.2.2",
    "dsp-process": "=0.3.2",
    "idsp": "=0.23.1",
}
SOURCE = """\
{items}

#[inline(always)]
fn step(state: &mut State, x: Sample) -> Sample {{
    {step}
}}

#[inline(always)]
fn run_block(state: &mut State, input: &[Sample], output: &mut [Sample]) {{
    for (x, y) in input.iter().zip(output) {{
        *y = step(state, *x);
    }}
}}

#[inline(always)]
fn run_frame(state: &mut State, input: &[Sample; 1], output: &mut [Sample; 1]) {{
    output[0] = step(state, input[0]);
}}
"""
IDSP = """\
use dsp_process::SplitProcess;
use idsp::iir::*;

const SECTIONS: [Biquad<{word}>; {count}] = [{sections}];
type State = {state};
static mut STATE: State = unsafe {{ core::mem::zeroed() }};"""
BIQUAD = """\
use biquad::*;

type State = [{form}<f32>; {count}];
static mut STATE: State = [{sections}];"""


def _idsp(sos: ideal.Sos, format: Format) -> dict[str, str]:
    rows, count = ideal.careful_rows(sos), len(sos)
    forms = {"df1": (f"DirectForm<Sample, {count}>", "Cascade(SECTIONS).process(state, x)")}
    if format.is_float:
        word, table = "f32", [[repr(value) for value in row] for row in rows.tolist()]
        step = "SECTIONS.iter().zip(state).fold(x, |x, (section, s)| section.process(s, x))"
        forms["df2t"] = (f"[DirectForm2Transposed<f32>; {count}]", step)
    else:
        words, whole = ideal.quantize(rows, format.fraction_bits)
        word = f"dsp_fixedpoint::Q{16 if format == Q15 else 32}<{format.fraction_bits - whole}>"
        table = [[f"dsp_fixedpoint::Q::from_bits({bits})" for bits in row] for row in words]
    sections = ", ".join(f"Biquad {{ ba: [{', '.join(row)}] }}" for row in table)
    return {
        form: SOURCE.format(
            items=IDSP.format(word=word, count=count, sections=sections, state=state), step=step
        )
        for form, (state, step) in forms.items()
    }


def _biquad(sos: ideal.Sos, format: Format) -> dict[str, str]:
    if not format.is_float:
        return {}
    rows = [
        f"Coefficients {{ b0: {b0!r}, b1: {b1!r}, b2: {b2!r}, a1: {a1!r}, a2: {a2!r} }}"
        for b0, b1, b2, _, a1, a2 in sos.tolist()
    ]
    return {
        name: SOURCE.format(
            items=BIQUAD.format(
                form=form, count=len(rows), sections=", ".join(f"{form}::new({r})" for r in rows)
            ),
            step="state.iter_mut().fold(x, |x, section| section.run(x))",
        )
        for name, form in (("df1", "DirectForm1"), ("df2t", "DirectForm2Transposed"))
    }


def programs(name: str, sos: ideal.Sos, format: Format, crate: str) -> list[Program]:
    sources = {"idsp": _idsp, "biquad": _biquad}[crate](sos, format)
    peer_sos = tuple(map(tuple, sos.tolist()))
    return [
        Program(f"{name}-{crate}-{form}_{format.name}", format, rust=source, peer_sos=peer_sos)
        for form, source in sources.items()
    ]
