"""Runs the generator, and wraps what it writes."""

import struct
from typing import NamedTuple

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
unsafe extern "C" fn retune(requests: &[u32; {count}]) {{
    let state = unsafe {{ state() }};
    {calls}
}}
"""


def _requests(key: str, ends: list[float], is_float: bool) -> list[bytes]:
    """Beyond both ends of the range, and then across it."""
    low, high = ends
    if key == "gain_db":
        values = [high + 1, low - 1, *np.linspace(high, low, 32, endpoint=False)]
    else:
        values = [2 * high, low / 2, *np.geomspace(high, low, 32, endpoint=False)]
    return [
        struct.pack("<f", v) if is_float else struct.pack("<i", round(1000 * v)) for v in values
    ]


class Setter(NamedTuple):
    key: str
    ends: list[float]
    # What goes ahead of the request in each call: nothing, or each index of a list of f0.
    indices: list[str]


def setters(spec: Spec) -> dict[str, Setter]:
    """Those that take a number, by what follows `set_`."""
    found = {}
    for section in spec.get("sections", [spec]):
        f0 = section.get("f0")
        indices = [f"{at}, " for at in range(len(f0))] if isinstance(f0, list) else [""]
        for key, ends in section.get("tune", {}).items():
            if key != "type":
                name = "_".join(filter(None, [section.get("name"), key]))
                found[name] = Setter(key, ends, indices)
    return found


def program(name: str, spec: Spec, knobs: list[str] | None = None) -> Program:
    """Its `retune` calls the setters of `knobs`, or else all of them."""
    folder = WORK / "src" / name
    path = write(folder / "filter.toml", tomli_w.dumps({"filter": {"filter": spec}}))
    run(generator(), path, "--quiet", "--emit", "c,rust", "--out-dir", folder)
    format, channels = FORMATS[spec["format"]], spec.get("channels", 1)
    arguments = [f"-I{folder}", f"-DSAMPLE={format.c}"]
    mono, multi = "output[0] = state.process(input[0])", "state.process_frame(input, output)"
    rust = RUST.format(name=name, frame=mono if channels == 1 else multi)
    requests = []
    if ranges := setters(spec):
        knobs, c_calls, rust_calls = knobs or list(ranges), "", ""
        for at, knob in enumerate(knobs):
            key, _, indices = ranges[knob]
            member = "real" if format.is_float else "frequency" if key == "f0" else "other"
            word = f"requests[{at}]"
            value = {"real": f"f32::from_bits({word})", "other": f"{word} as i32"}.get(member, word)
            for index in indices:
                c_calls += f"filter_set_{knob}(&state, {index}{word}.{member});"
                rust_calls += f"state.set_{knob}({index}{value});"
        arguments.append(f"-DSETTERS={c_calls}")
        rust += RUST_RETUNE.format(count=len(knobs), calls=rust_calls)
        each = (_requests(*ranges[knob][:2], format.is_float) for knob in knobs)
        requests = [b"".join(together) for together in zip(*each, strict=True)]
    c = (BENCH / "firmware/generated.c").read_text()
    return Program(name, format, c, tuple(arguments), rust, channels, tuple(requests))
