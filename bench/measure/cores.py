"""The modelled cores, and how each tool is told about them."""

from collections.abc import Callable
from dataclasses import dataclass

from . import timing


@dataclass(frozen=True)
class Core:
    label: str
    c_flags: tuple[str, ...]
    rust_target: str
    cycles: Callable[[timing.Instruction, timing.Instruction, bool], int]


CORES = {
    "m4f": Core(
        "M4F",
        ("-mthumb", "-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"),
        "thumbv7em-none-eabihf",
        timing.m4f,
    ),
    "m0plus": Core(
        "M0+",
        ("-mthumb", "-mcpu=cortex-m0plus", "-mfloat-abi=soft"),
        "thumbv6m-none-eabi",
        timing.m0plus,
    ),
}
