//! A cascade run in about 100 bits, so that it can judge an f64 kernel too.

use biquad_model::analysis::Wide;
use biquad_model::design::Biquad;

#[derive(Clone)]
pub struct ExactCascade {
    sections: Vec<ExactSection>,
}

#[derive(Clone)]
struct ExactSection {
    /// b0, b1, b2, −a1, −a2.
    factors: [Wide; 5],
    /// x1, x2, y1, y2.
    state: [Wide; 4],
}

impl ExactCascade {
    pub fn new(biquads: impl Iterator<Item = Biquad>) -> Self {
        let none = Biquad {
            b: [0.0; 3],
            a: [0.0; 3],
        };
        Self::with_errors(biquads.map(|biquad| (biquad, none)))
    }

    /// Each coefficient is the exact sum of the two given.
    pub fn with_errors(biquads: impl Iterator<Item = (Biquad, Biquad)>) -> Self {
        let signed = |Biquad { b, a }| [b[0], b[1], b[2], -a[1], -a[2]];
        let section = |(biquad, error)| ExactSection {
            factors: std::array::from_fn(|k| Wide::sum(signed(biquad)[k], signed(error)[k])),
            state: [Wide::ZERO; 4],
        };
        Self {
            sections: biquads.map(section).collect(),
        }
    }

    pub fn process(&mut self, input: f64) -> f64 {
        let mut x = Wide::new(input);
        for ExactSection { factors, state } in &mut self.sections {
            let [x1, x2, y1, y2] = *state;
            let (mut high, mut low) = (0.0, 0.0);
            for (c, v) in factors.iter().zip([x, x1, x2, y1, y2]) {
                let product = c.high * v.high;
                let total = Wide::sum(high, product);
                high = total.high;
                low += total.low
                    + libm::fma(c.high, v.high, -product)
                    + c.high * v.low
                    + c.low * v.high;
            }
            // Subnormal numbers would make silence slow.
            let y = if high.abs() + low.abs() < 1e-250 {
                Wide::ZERO
            } else {
                Wide::sum(high, low)
            };
            *state = [x, x1, y, y1];
            x = y;
        }
        x.high
    }
}
