"""Instructions a sample in blocks on RV32IMAC, beside CMSIS-DSP's df1_q31 at its best flags."""

from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from elftools.elf.elffile import ELFFile
from unicorn import riscv_const, unicorn_const
from unicorn.unicorn import Uc

from .. import cache, cmsis, generated, ideal, small_cores
from ..build import newlib_headers
from ..emulator import EXIT, IMAGE_BYTES, INSTRUCTION_LIMIT, SINK, SOURCE, STACK_END
from ..program import Program
from ..selection import Selection
from ..tables import Table
from ..tools import BENCH, Failure, generator, in_parallel, run, version

GCC = ("riscv64-unknown-elf-gcc", "-march=rv32imac", "-mabi=ilp32", "-ffreestanding")
# Nothing sets the global pointer, which relaxed code would use.
LINK = ("-nostdlib", "-Wl,--no-relax,--gc-sections,--entry=block", "-lgcc")
FRAMES = 64
RIVAL = next(kernel for kernel in cmsis.KERNELS if kernel.name == "df1_q31")


def _execute(image: Path, data: bytes) -> tuple[bytes, int]:
    """The output of the entry point, block(input, output, FRAMES), and its instructions."""
    cpu = Uc(unicorn_const.UC_ARCH_RISCV, unicorn_const.UC_MODE_RISCV32)
    cpu.mem_map(0, IMAGE_BYTES)
    cpu.mem_map(SOURCE, STACK_END - SOURCE)
    with image.open("rb") as file:
        elf = ELFFile(file)
        for segment in elf.iter_segments("PT_LOAD"):
            cpu.mem_write(segment["p_vaddr"], segment.data())
    cpu.mem_write(SOURCE, data)
    cpu.reg_write(riscv_const.UC_RISCV_REG_A0, SOURCE)
    cpu.reg_write(riscv_const.UC_RISCV_REG_A1, SINK)
    cpu.reg_write(riscv_const.UC_RISCV_REG_A2, FRAMES)
    cpu.reg_write(riscv_const.UC_RISCV_REG_SP, STACK_END)
    cpu.reg_write(riscv_const.UC_RISCV_REG_RA, EXIT)
    path: list[int] = []
    cpu.hook_add(unicorn_const.UC_HOOK_CODE, lambda _cpu, address, *_: path.append(address))
    cpu.emu_start(elf["e_entry"], EXIT, count=INSTRUCTION_LIMIT)
    if cpu.reg_read(riscv_const.UC_RISCV_REG_PC) != EXIT:
        raise Failure(f"{image}: block never returns")
    return bytes(cpu.mem_read(SINK, len(data))), len(path)


def _measure(program: Program, variant: str, *flags: str) -> float:
    image = small_cores.elf("rv32", program.name, variant)
    run(*GCC, *flags, program.c_file(), *program.c_arguments, *LINK, "-o", image)
    samples = small_cores.noise(program.format, FRAMES)
    output, instructions = _execute(image, samples.tobytes())
    small_cores.check(program, image, samples, output)
    return instructions / FRAMES


def _rival(program: Program) -> float:
    key = GCC, LINK, FRAMES, version(GCC[0]), program
    if not (saved := cache.load(key)):
        # The compiler comes without a C library, and __GNUC_PYTHON__ does without CMSIS-Core.
        headers = ["-isystem", newlib_headers(), "-D__GNUC_PYTHON__"]
        saved = min(_measure(program, v, *flags, *headers) for v, flags in cmsis.FLAGS.items())
        cache.store(key, saved)
    return float(saved)


def _row(kinds: list[tuple[str, str]], case: tuple[str, ideal.Spec]) -> list[float]:
    """CMSIS-DSP's count, and then that of each precision and format."""
    name, spec = case
    row = [_rival(cmsis.program(name, ideal.design(spec), RIVAL))]
    for precision, format in kinds:
        keys = {**spec, "format": format, "precision": precision}
        row.append(_measure(generated.program(f"{format}-{precision}-{name}", keys), "O2", "-O2"))
    return row


def tables(selection: Selection) -> list[Table]:
    cases = small_cores.filters(selection)
    kinds = list(product(selection.precisions, (f for f in selection.formats if f != "f32")))
    if not cases or not kinds or "gcc" not in selection.tools:
        return []
    generator()
    rows = in_parallel(partial(_row, kinds), cases.items())
    labels = ["CMSIS df1_q31", *map(" ".join, kinds)]
    each = [[name, *(f"{n:.1f}" for n in row)] for name, row in zip(cases, rows, strict=True)]
    easy = selection.among(ideal.load(selection.file or BENCH / "workloads.toml"))
    groups = [[row for name, row in zip(cases, rows, strict=True) if name in easy], rows]
    means = [list(map(geometric_mean, zip(*group, strict=True))) for group in groups if group]
    summary = [
        [label, *(f"{mean[at]:.1f} ({mean[0] / mean[at]:.2f})" for mean in means)]
        for at, label in enumerate(labels)
    ]
    header = ["Instructions (speed-up)", *["Workloads", "With the field"][-len(means) :]]
    return [
        Table("rv32-filters", ["", *labels], each, is_detail=True),
        Table("rv32", header, summary),
    ]
