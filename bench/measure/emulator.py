"""Runs the functions of an ELF file in Unicorn, and prices the instructions that they execute."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import capstone
from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection
from unicorn import arm_const, unicorn_const
from unicorn.unicorn import Uc

from .cores import Core
from .timing import Instruction, classify
from .tools import Failure

IMAGE_BYTES = 0x40_0000
EXIT = IMAGE_BYTES - 0x100
BUFFER_BYTES = 0x4000
SOURCE, SINK, STACK, STACK_END = (0x2000_0000 + n * BUFFER_BYTES for n in range(4))
PAINT = b"\xa5"
INSTRUCTION_LIMIT = 10_000_000
IDLE = classify(2, "nop", "")


@dataclass
class Call:
    output: bytes
    stack: int
    cycles: int = 0
    executed: Counter[Instruction] = field(default_factory=Counter)


class Emulator:
    """Memory lasts from call to call, and with it the filter's state."""

    def __init__(self, elf: Path, core: Core) -> None:
        self.elf, self.core = elf, core
        self.flash = self.static_ram = 0
        self.addresses: dict[str, int] = {}
        self.instructions: dict[int, Instruction] = {EXIT: IDLE}
        self.path: list[int] = []
        self.disassembler = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB)
        mode = unicorn_const.UC_MODE_THUMB | unicorn_const.UC_MODE_MCLASS
        self.cpu = Uc(unicorn_const.UC_ARCH_ARM, mode)
        self.cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
        self.cpu.mem_map(0, IMAGE_BYTES)
        self.cpu.mem_map(SOURCE, STACK_END - SOURCE)
        self.cpu.hook_add(unicorn_const.UC_HOOK_CODE, self._visit)
        self._load()

    def _visit(self, _cpu: object, address: int, _size: int, _data: object) -> None:
        self.path.append(address)

    def _load(self) -> None:
        with self.elf.open("rb") as file:
            for section in ELFFile(file).iter_sections():
                if isinstance(section, SymbolTableSection):
                    self.addresses = {s.name: s["st_value"] for s in section.iter_symbols()}
                if not section["sh_flags"] & SH_FLAGS.SHF_ALLOC:
                    continue
                # Unwinding tables have a type of their own; firmware discards them.
                if section["sh_type"] == "SHT_PROGBITS":
                    self.cpu.mem_write(section["sh_addr"], section.data())
                    self.flash += section["sh_size"]
                if section.name in (".data", ".bss"):
                    self.static_ram += section["sh_size"]

    def _at(self, address: int) -> Instruction:
        if address not in self.instructions:
            code = bytes(self.cpu.mem_read(address, 4))
            _, size, mnemonic, operands = next(self.disassembler.disasm_lite(code, address, 1))
            self.instructions[address] = classify(size, mnemonic, operands)
        return self.instructions[address]

    def _price(self, call: Call) -> None:
        steps = Counter(zip([EXIT, *self.path], self.path, [*self.path[1:], EXIT], strict=False))
        for (before, address, after), times in steps.items():
            this = self._at(address)
            previous = [self._at(before), *self._skipped(before, address)][-1]
            jumped = this.can_jump and after != address + this.size
            cycles = self.core.cycles(previous, this, jumped) + len(self._skipped(address, after))
            call.cycles += times * cycles
            call.executed[this] += times

    def _skipped(self, address: int, after: int) -> list[Instruction]:
        """Unicorn passes in silence over instructions whose IT condition fails. Each is a cycle."""
        skipped: list[Instruction] = []
        if not self._at(address).can_jump:
            while (address := address + self._at(address).size) < after:
                skipped.append(self._at(address))
        return skipped

    def call(self, function: str, data: bytes, frames: int = 1) -> Call:
        """Calls function(input, output, frames)."""
        self.cpu.mem_write(SOURCE, data)
        self.cpu.mem_write(SINK, PAINT * (STACK_END - SINK))
        self.cpu.reg_write(arm_const.UC_ARM_REG_R0, SOURCE)
        self.cpu.reg_write(arm_const.UC_ARM_REG_R1, SINK)
        self.cpu.reg_write(arm_const.UC_ARM_REG_R2, frames)
        self.cpu.reg_write(arm_const.UC_ARM_REG_SP, STACK_END)
        self.cpu.reg_write(arm_const.UC_ARM_REG_LR, EXIT + 1)
        self.path = []
        self.cpu.emu_start(self.addresses[function] | 1, EXIT, count=INSTRUCTION_LIMIT)
        if self.cpu.reg_read(arm_const.UC_ARM_REG_PC) != EXIT:
            raise Failure(f"{self.elf}: {function} never returns")
        used = len(self.cpu.mem_read(STACK, BUFFER_BYTES).lstrip(PAINT))
        call = Call(bytes(self.cpu.mem_read(SINK, len(data))), stack=used + -used % 4)
        self._price(call)
        return call
