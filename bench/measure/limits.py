"""Runs a program on the host beside the ideal filter, to see if it keeps the default limits."""

import math
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from . import cache, ideal
from .formats import Format, Signal
from .program import Host, Program
from .tools import version


class Verdict(IntEnum):
    MISSED = 0
    KEPT_UNLESS_OVERLOADED = 1
    KEPT = 2


class Trials:
    """Inputs for one filter, each long enough for it to settle."""

    def __init__(self, sos: ideal.Sos) -> None:
        self.sos, self.resonances = sos, ideal.resonances(sos)
        self.gain, self.loudest = ideal.peak(sos)
        slowest = min(width for _, width in self.resonances)
        self.length = min(max(round(30 / slowest), 1 << 14), 1 << 21)
        self.lowest = 40 / self.length
        self.time = np.arange(self.length, dtype=np.float64)
        self.noise = np.random.default_rng(2).uniform(-1, 1, self.length)
        # The input whose output just reaches full scale at the loudest frequency.
        self.full = 1 / max(1, self.gain)

    def _tone(self, w: float, level: float) -> Signal:
        onset = (1 - np.cos(math.tau * (self.time / self.length).clip(0, 0.5))) / 2
        return np.asarray(level * self.full * onset * np.cos(w * self.time))

    def in_range(self) -> Iterator[tuple[Signal, int]]:
        """Each input, and how many of the last samples are judged."""
        quarter, settled = self.full / 4, self.length // 4
        for level in (quarter, quarter / 2048):
            yield level * self.noise, self.length
        for level in (quarter, -0.4 * quarter, quarter / 300):
            yield np.full(self.length, level), settled
        yield np.pad(quarter * self.noise, (0, self.length)), settled
        for w in {self.loudest, *(angle for angle, _ in self.resonances)}:
            yield self._tone(w, 0.8), settled
        for angle, width in self.resonances:
            for w in {max(self.lowest, w) for w in (angle - width, angle, angle + width)}:
                yield self._tone(w, 0.25), settled

    def overload(self) -> tuple[Signal, int]:
        square = np.cos(max(self.lowest, self.loudest) * self.time)
        burst = np.copysign(1.0, np.hstack([square, self.noise]))
        return np.pad(burst, (0, 2 * self.length)), self.length // 4

    def passes(self, host: Host, limits: Format, signal: Signal, judged: int) -> bool:
        format = host.program.format
        samples = format.encode(signal)
        x = format.decode(samples)
        with np.errstate(all="ignore"):
            error = format.decode(host.filter(samples)) - ideal.output(self.sos, x)
            allowed = limits.response_limit * self.gain * _rms(x[-judged:]) + limits.noise_limit
            return _rms(error[-judged:]) <= allowed


def _rms(signal: Signal) -> float:
    return float(np.linalg.norm(signal)) / math.sqrt(len(signal))


def _judge(program: Program, sos: ideal.Sos, limits: Format) -> Verdict:
    host, trials = Host(program), Trials(sos)
    if not all(trials.passes(host, limits, *trial) for trial in trials.in_range()):
        return Verdict.MISSED
    recovers = trials.passes(host, limits, *trials.overload())
    return Verdict.KEPT if recovers else Verdict.KEPT_UNLESS_OVERLOADED


def judge(program: Program, sos: ideal.Sos, limits: Format) -> Verdict:
    """`limits` may be those of a narrower format than the program's."""
    if not program.peer_sos:
        return _judge(program, sos, limits)
    key = (program, limits, version("cc"))
    if (saved := cache.load(key)) is None:
        saved = _judge(program, sos, limits)
        cache.store(key, saved)
    return Verdict(saved)
