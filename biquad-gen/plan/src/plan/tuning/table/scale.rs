//! Maps a setter's request to a position in its table.

use biquad_model::analysis::pow2;

use crate::program::Ty;

const MOST_OCTAVES: f64 = 12.0;

/// The range is cut into octaves, each twice as wide as the last, and those into equal segments.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The ends of the range as the setter takes them, which is in thousandths in fixed point.
    pub range: [f64; 2],
    pub octaves: u32,
    /// The number of segments in all. Every octave has the same number.
    pub segments: usize,
    sample: Ty,
    /// Floats: half the sample rate. The table is laid out for the rounded [`Self::travel_per_unit`],
    /// and not for the exact one, if its top then stays below this.
    ceiling: Option<f64>,
}

impl Scale {
    /// `limit` is the response limit.
    pub fn new(range: [f64; 2], sample: Ty, limit: f64, ceiling: Option<f64>) -> Self {
        // In fixed point each octave costs one bit of the position, which a tight limit cannot spare.
        let affordable = match sample.is_float() {
            true => MOST_OCTAVES,
            false => libm::log2(limit) + 21.0,
        };
        let octaves = libm::log2(range[1] / range[0]).round();
        let octaves = octaves.min(affordable).clamp(1.0, MOST_OCTAVES) as u32;
        Self {
            range,
            octaves,
            segments: octaves as usize,
            sample,
            ceiling: ceiling.filter(|_| sample.is_float()),
        }
    }

    pub fn with(self, per_octave: usize) -> Self {
        Self {
            segments: per_octave * self.octaves as usize,
            ..self
        }
    }

    pub fn per_octave(&self) -> usize {
        self.segments / self.octaves as usize
    }

    /// The range in hertz.
    pub fn ends(&self) -> [f64; 2] {
        self.range.map(|end| end * self.sample.request_unit())
    }

    /// How far the position moves over the whole range: by the number of segments if there is one
    /// octave, and otherwise from 1 to 2^octaves.
    pub fn travel(&self) -> i64 {
        match self.octaves {
            1 => self.segments as i64,
            octaves => (1 << octaves) - 1,
        }
    }

    /// Floats: how far the position moves for each unit of the request. It is rounded well down, so
    /// that the position stays inside the last segment.
    pub fn travel_per_unit(&self) -> f64 {
        let exact = self.travel() as f64 / (self.range[1] - self.range[0]);
        match self.sample {
            Ty::F32 => f64::from((exact as f32).next_down().next_down().next_down()),
            _ => exact.next_down().next_down().next_down().next_down(),
        }
    }

    /// The frequency at a position that is counted in segments.
    pub fn value(&self, position: f64) -> f64 {
        let octaves = position / self.per_octave() as f64;
        let grown = pow2(octaves as i32) * (1.0 + octaves.fract());
        let share = (grown - 1.0) / (pow2(self.octaves as i32) - 1.0);
        let [low, high] = self.ends();
        let reached = low + self.travel() as f64 / self.travel_per_unit();
        let is_exact = self.ceiling.is_some_and(|ceiling| reached < ceiling);
        low + (if is_exact { reached } else { high } - low) * share
    }

    /// `value`, moved as far as rounding can move it while it is turned into a position.
    pub fn slipped(&self, value: f64) -> f64 {
        let [low, high] = self.ends();
        let first_octave = (high - low) / (pow2(self.octaves as i32) - 1.0);
        let share = match self.sample.is_float() {
            true if self.ceiling.is_some() => 4.0 * self.sample.unit_roundoff(),
            true => 10.0 * self.sample.unit_roundoff(),
            false => pow2(self.octaves as i32 - 30),
        };
        (value - share * (value - low + first_octave)).max(value / 2.0)
    }
}
