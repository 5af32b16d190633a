//! How the biquads of a tuned section follow its knobs, in the terms that a setter works with.

use std::mem::discriminant;

use super::classic;
use crate::analysis::{Transfer, amplitude};
use crate::filter::{Control, Range, Response, Section, Shape, Types, Width};

/// The bilinear transform of (high·s² + band·k·s + low) / (s² + k·s + 1), or with one pole of
/// (high·s + low) / (s + 1), where s = j at g = `ratio`·tan(π·`harmonic`·f0/fs).
#[derive(Clone, Copy, Debug)]
pub struct Law {
    /// The type of a cookbook section, which decides what `gain_db` does to g, k and the gains.
    pub response: Option<Response>,
    /// The types that a knob can set.
    pub types: Types,
    pub harmonic: f64,
    pub ratio: f64,
    /// The width, which gives k.
    pub width: Width,
    /// The gains high, band and low, when `gain_db` is zero.
    pub gains: [f64; 3],
    /// Whether it is a harmonic that fades out near fs/2.
    pub fades: bool,
}

impl Law {
    /// One for each biquad, in the order in which they are designed. Empty unless it can be tuned.
    pub fn all(section: &Section, fs: f64) -> Vec<Self> {
        let mut shape = section.shape.tuned().clone();
        // Design it at fs/4, where the tangent is one.
        (shape.setting_mut(Control::F0).into_iter()).for_each(|f0| *f0 = fs / 4.0);
        match &shape {
            Shape::Cookbook(cookbook) => {
                let gains = match (cookbook.response, cookbook.depth_db) {
                    (_, Some(db)) => [1.0, amplitude(-db), 1.0],
                    (Response::Allpass, _) if cookbook.width == Width::FirstOrder => {
                        [-1.0, 0.0, 1.0]
                    }
                    (response, _) => Self::gains(response),
                };
                let dropping = section.dropping(fs);
                let law = |(at, &harmonic): (usize, &f64)| Self {
                    response: Some(cookbook.response),
                    types: Range::types(&section.tune),
                    harmonic,
                    ratio: 1.0,
                    width: cookbook.width,
                    gains,
                    fades: dropping.iter().any(|one| one.0 == at),
                };
                cookbook.harmonics.iter().enumerate().map(law).collect()
            }
            Shape::Classic(spec) => {
                let law = |biquad: &super::Biquad| {
                    let Transfer { b, a } = (*biquad).into();
                    let (ratio, width) = match (biquad.a[2], biquad.b[2]) {
                        (0.0, 0.0) => (a.dc / a.nyquist, Width::FirstOrder),
                        _ => {
                            let q = (a.dc * a.nyquist).sqrt() / (2.0 * a.odd);
                            ((a.dc / a.nyquist).sqrt(), Width::Q(q))
                        }
                    };
                    Self {
                        response: None,
                        types: Types::default(),
                        harmonic: 1.0,
                        ratio,
                        width,
                        gains: [b.nyquist / a.nyquist, 0.0, b.dc / a.dc],
                        fades: false,
                    }
                };
                classic::design(spec, fs).iter().map(law).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Those of a cookbook section of second order, with no `depth_db`.
    pub fn gains(response: Response) -> [f64; 3] {
        use Response::*;
        match response {
            Lowpass => [0.0, 0.0, 1.0],
            Highpass => [1.0, 0.0, 0.0],
            Bandpass | BandpassSkirt => [0.0, 1.0, 0.0],
            Notch => [1.0, 0.0, 1.0],
            Allpass => [1.0, -1.0, 1.0],
            Peaking | Lowshelf | Highshelf | Off => [1.0; 3],
        }
    }

    /// Whether the same formulas serve both, with other constants.
    pub fn is_like(&self, other: &Self) -> bool {
        let kind = |law: &Self| {
            let response = law.response.filter(|_| law.types.is_empty());
            (response, law.types, discriminant(&law.width), law.fades)
        };
        kind(self) == kind(other)
    }
}
