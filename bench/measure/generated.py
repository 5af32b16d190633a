"""Runs the generator, and wraps what it writes."""

import struct

import numpy as np
import tomli_w

from .formats import FORMATS
from .ideal import Spec
from .program import Program
from .tools import BENCH, WORK, generator, run, write

RUST = """\
include!("../../../src/{name}/filter.rs");

type State = Filter;
static mut STATE: State = State::new();

#[inline(always)]
fn run_block(state: &mut State, input: &[Sample], output: &mut [Sample]) {{
    state.process_block(input, output);
}}

#[inline(always)]
fn run_frame(state: &mut State, input: &[Sample; CHANNELS], output: &mut [Sample; CHANNELS]) {{
    {frame};
}}
"""
RUST_RETUNE = """
#[unsafe(no_mangle)]
unsafe extern "C" fn retune(f0: &{request}) {{
    unsafe {{ state() }}.set_f0(*f0);
}}
"""


def program(name: str, spec: Spec) -> Program:
    folder = WORK / "src" / name
    path = write(folder / "filter.toml", tomli_w.dumps({"filter": {"filter": spec}}))
    run(generator(), path, "--quiet", "--emit", "c,rust", "--out-dir", folder)
    format, channels = FORMATS[spec["format"]], spec.get("channels", 1)
    arguments = [f"-I{folder}", f"-DSAMPLE={format.c}"]
    mono, multi = "output[0] = state.process(input[0])", "state.process_frame(input, output)"
    rust = RUST.format(name=name, frame=mono if channels == 1 else multi)
    requests = []
    if "tune" in spec:
        arguments.append(f"-DREQUEST={'float' if format.is_float else 'uint32_t'}")
        rust += RUST_RETUNE.format(request="f32" if format.is_float else "u32")
        low, high = spec["tune"]["f0"]
        requests = [
            struct.pack("<f", hz) if format.is_float else struct.pack("<I", round(1000 * hz))
            for hz in (2 * high, low / 2, *np.geomspace(high, low, 32, endpoint=False))
        ]
    c = (BENCH / "firmware/generated.c").read_text()
    return Program(name, format, c, tuple(arguments), rust, channels, tuple(requests))
