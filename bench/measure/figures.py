"""Builds programs, runs them on a modelled core, and checks what they put out."""

import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np

from . import cache, ideal
from .build import COMPILERS, Build, compile_c, compile_rust
from .cores import CORES
from .emulator import Call, Emulator
from .formats import Samples
from .program import Host
from .timing import FLOAT_ARITHMETIC, words_moved
from .tools import WORK, Failure, in_parallel, version

SINGLES = 8


@dataclass(frozen=True)
class Figures:
    """Cycles and counts are per sample; the counts are those of a block."""

    block: float
    single: float
    retune: int
    flash: int
    ram: int
    stack: int
    multiplies: float
    float_adds: float
    loads: float
    stores: float


def _check(build: Build, samples: Samples, output: bytes) -> None:
    program, format = build.program, build.program.format
    if not program.peer_sos:
        if output != Host(program).filter(samples).tobytes():
            raise Failure(f"{build.elf}: the output differs from that of the C on the host")
    else:
        # Loose, since peers may be inaccurate: it catches a peer that was set up wrongly.
        wanted = ideal.output(np.array(program.peer_sos), format.decode(samples))
        error = format.decode(np.frombuffer(output, format.dtype)) - wanted
        if not np.linalg.norm(error) < 0.25 * np.linalg.norm(wanted):
            raise Failure(f"{build.elf}: the output is far from the ideal filter's")


def _count(call: Call, *kinds: str) -> int:
    return sum(times for this, times in call.executed.items() if this.kind in kinds)


def _moved(call: Call, direction: str) -> int:
    return sum(times * words_moved(this, direction) for this, times in call.executed.items())


def _measure(build: Build) -> Figures:
    if build.tool != "rust":
        compile_c(build)
    program, emulator = build.program, Emulator(build.elf, CORES[build.core])
    frames = build.frames + (0 if build.small else SINGLES)
    noise = np.random.default_rng(1).uniform(-0.1, 0.1, (frames, program.channels))
    samples = program.format.encode(noise)
    retunes = [emulator.call("retune", request) for request in program.requests]
    block = emulator.call("block", samples[: build.frames].tobytes(), build.frames)
    singles = [emulator.call("single", frame.tobytes()) for frame in samples[build.frames :]]
    _check(build, samples.ravel(), b"".join(call.output for call in (block, *singles)))
    count = build.frames * program.channels
    return Figures(
        block=block.cycles / count,
        single=sum(call.cycles for call in singles) / (SINGLES * program.channels),
        retune=max((call.cycles for call in retunes), default=0),
        flash=emulator.flash,
        ram=emulator.static_ram,
        stack=max(call.stack for call in (block, *singles)),
        multiplies=_count(block, "multiply", "float_multiply", "float_accumulate") / count,
        float_adds=_count(block, *(k for k in FLOAT_ARITHMETIC if k != "float_multiply")) / count,
        loads=_moved(block, "load") / count,
        stores=_moved(block, "store") / count,
    )


def _key(build: Build) -> object:
    return build, version(COMPILERS[build.tool]), os.environ.get("RUSTFLAGS")


def measure(builds: Iterable[Build]) -> dict[Build, Figures]:
    (WORK / "elf").mkdir(parents=True, exist_ok=True)
    found, fresh = {}, []
    for build in dict.fromkeys(builds):
        if build.program.peer_sos and (saved := cache.load(_key(build))):
            found[build] = Figures(**saved)
        else:
            fresh.append(build)
    compile_rust(build for build in fresh if build.tool == "rust")
    for build, figures in zip(fresh, in_parallel(_measure, fresh), strict=True):
        found[build] = figures
        if build.program.peer_sos:
            cache.store(_key(build), asdict(figures))
    return found
