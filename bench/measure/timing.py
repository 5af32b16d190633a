"""Instruction timings from Arm's Cortex-M0+ and Cortex-M4 manuals, with zero wait states."""

import re
from dataclasses import dataclass

# The first pattern that matches the start of a mnemonic gives its kind.
KINDS = {
    "load_many": "v?(ldm|pop)",
    "store_many": "v?(stm|push)",
    "load_two": "ldrd",
    "store_two": "strd",
    "load": "v?ldr",
    "store": "str",
    "float_store": "vstr",
    "float_add": "v(add|sub)",
    "float_multiply": "vn?mul",
    "float_accumulate": "v(n?ml|fn?m)[as]",
    "float_divide": "v(div|sqrt)",
    "multiply": "mul|ml[as]|[su]m(ul|l[as]|u[as]d|ml[as]|mul|aal)",
    "divide": "[su]div",
    "call": "bl$",
    "branch": "b(?!ic|f[ic])|cbn?z|tb[bh]",
}
FLOAT_ARITHMETIC = ("float_add", "float_multiply", "float_accumulate")
M4F_CYCLES = {
    "load_two": 3,
    "store_two": 3,
    "float_accumulate": 3,
    "float_divide": 14,
    "divide": 7,  # 2 to 12, by the operands
}


@dataclass(frozen=True)
class Instruction:
    size: int
    kind: str
    reads: tuple[str, ...]
    result: str
    listed_words: int
    can_jump: bool


def classify(size: int, mnemonic: str, operands: str) -> Instruction:
    kind = next((kind for kind, start in KINDS.items() if re.match(start, mnemonic)), "other")
    names = operands.split(", ")
    listed = re.findall(r"\w+", operands.partition("{")[2])
    reads_first = kind in ("float_store", "float_accumulate") or mnemonic.startswith("vcmp")
    return Instruction(
        size=size,
        kind=kind,
        reads=tuple(names if reads_first else names[1:]),
        result=names[0],
        listed_words=len(listed) + sum(name[0] == "d" for name in listed),
        can_jump=kind in ("call", "branch") or "pc" in (names[0], *listed),
    )


def m0plus(_previous: Instruction, this: Instruction, jumped: bool) -> int:
    if this.listed_words:
        return this.listed_words + (3 if jumped else 1)
    if this.kind == "call":
        return 3
    return 2 if jumped or this.kind in ("load", "store") else 1


def m4f(previous: Instruction, this: Instruction, jumped: bool) -> int:
    if this.kind in ("load", "float_store"):
        issue = 1 if previous.kind == "load" else 2
    else:
        issue = M4F_CYCLES.get(this.kind, 1 + this.listed_words)
    stall = previous.kind in FLOAT_ARITHMETIC and previous.result in this.reads
    refill = 2 if jumped else 0
    return issue + stall + refill


def words_moved(this: Instruction, direction: str) -> int:
    """Transfers that one instruction makes in a direction, "load" or "store"."""
    if direction not in this.kind:
        return 0
    return this.listed_words or (2 if this.kind.endswith("two") else 1)
