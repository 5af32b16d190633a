"""Sample formats and their default limits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]
Samples = NDArray[Any]


@dataclass(frozen=True)
class Format:
    name: str
    c: str
    rust: str
    dtype: str
    fraction_bits: int
    response_limit: float
    noise_limit: float

    @property
    def is_float(self) -> bool:
        return self.fraction_bits == 0

    def encode(self, signal: Signal) -> Samples:
        if self.is_float:
            return signal.astype(self.dtype)
        one = 2**self.fraction_bits
        return np.asarray(np.rint(signal * one).clip(-one, one - 1), dtype=self.dtype)

    def decode(self, samples: Samples) -> Signal:
        return np.ldexp(samples.astype(np.float64), -self.fraction_bits)


Q15 = Format("q15", "int16_t", "i16", "<i2", 15, 1e-3, 2**-15)
Q31 = Format("q31", "int32_t", "i32", "<i4", 31, 1e-4, 2**-23)
# Floats have no noise limit of their own; this one only decides what counts as silence.
F32 = Format("f32", "float", "f32", "<f4", 0, 1e-4, 2**-30)
FORMATS = {format.name: format for format in (Q15, Q31, F32)}
