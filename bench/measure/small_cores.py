"""What the AVR and RV32 sections share: their filters, their input, and the output's check."""

from pathlib import Path

import numpy as np

from . import ideal
from .formats import Format, Samples
from .program import Host, Program
from .selection import Selection
from .tools import BENCH, WORK, Failure


def has_one_section(spec: ideal.Spec) -> bool:
    return len(ideal.design(spec)) == 1


def filters(selection: Selection) -> dict[str, ideal.Spec]:
    """The workloads and the field's filters of one section, unless a file is given."""
    if selection.file:
        return selection.among(ideal.load(selection.file))
    field = ideal.load(BENCH / "field.toml")
    short = {name: spec for name, spec in field.items() if has_one_section(spec)}
    return selection.among(ideal.load(BENCH / "workloads.toml") | short)


def elf(*parts: str) -> Path:
    (WORK / "elf").mkdir(parents=True, exist_ok=True)
    return WORK / "elf" / f"{'-'.join(parts)}.elf"


def noise(format: Format, frames: int) -> Samples:
    return format.encode(np.random.default_rng(1).uniform(-0.1, 0.1, frames))


def check(program: Program, image: Path, samples: Samples, output: bytes) -> None:
    if output != Host(program).filter(samples).tobytes():
        raise Failure(f"{image}: the output differs from that of the C on the host")
