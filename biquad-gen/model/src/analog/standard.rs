//! The curves that standards define.

use std::f64::consts::TAU;

use super::{Curve, matched};
use crate::analysis::Complex;
use crate::analysis::roots::{Root, roots};
use crate::biquad::Biquad;

/// Where the weightings and RIAA have their nominal gain.
const REFERENCE_HZ: f64 = 1000.0;
/// f1 to f4 of IEC 61672-1, in Hz.
const IEC: [f64; 4] = [20.598997, 107.65265, 737.86223, 12194.217];
/// The two stages of ITU-R BS.1770, and their rate.
const K_STAGES: [Biquad; 2] = [
    Biquad {
        b: [1.53512485958697, -2.69169618940638, 1.19839281085285],
        a: [1.0, -1.69065929318241, 0.73248077421585],
    },
    Biquad {
        b: [1.0, -2.0, 1.0],
        a: [1.0, -1.99004745483398, 0.99007225036621],
    },
];
const K_FS: f64 = 48_000.0;

/// A curve, the most sections that it may take, and where its gain is exact.
pub struct Standard {
    pub curve: Curve,
    sections: usize,
    anchor_hz: f64,
}

impl Standard {
    pub fn a_weighting() -> Self {
        let [f1, f2, f3, f4] = IEC;
        Self::referred(Curve::of_corners(&[0.0; 4], &[f1, f1, f2, f3, f4, f4]), 3)
    }

    pub fn c_weighting() -> Self {
        let [f1, _, _, f4] = IEC;
        Self::referred(Curve::of_corners(&[0.0; 2], &[f1, f1, f4, f4]), 2)
    }

    pub fn k_weighting() -> Self {
        let [shelf, highpass] = K_STAGES;
        let in_s = |polynomial: [f64; 3]| roots(&polynomial).into_iter().map(unsampled);
        let curve = Curve {
            gain: 1.0,
            zeros: in_s(shelf.b).chain([Root::Real(0.0); 2]).collect(),
            poles: in_s(shelf.a).chain(in_s(highpass.a)).collect(),
            sampled: Some((&K_STAGES, K_FS)),
        };
        Self {
            curve,
            sections: 3,
            anchor_hz: REFERENCE_HZ,
        }
    }

    pub fn riaa() -> Self {
        let curve = Curve::of_corners(&[corner(318.0)], &[corner(3180.0), corner(75.0)]);
        Self::referred(curve, 2)
    }

    pub fn deemphasis(tau_us: f64) -> Self {
        Self::emphasis(Curve::of_corners(&[], &[corner(tau_us)]))
    }

    pub fn preemphasis(tau_us: f64) -> Self {
        Self::emphasis(Curve::of_corners(&[corner(tau_us)], &[]))
    }

    fn referred(curve: Curve, sections: usize) -> Self {
        Self {
            curve: curve.unity_at(REFERENCE_HZ),
            sections,
            anchor_hz: REFERENCE_HZ,
        }
    }

    fn emphasis(curve: Curve) -> Self {
        Self {
            curve,
            sections: 1,
            anchor_hz: 0.0,
        }
    }

    /// If the tolerance is missed, the error is the smallest gap found, in dB.
    pub fn design(&self, fs: f64) -> Result<Vec<Biquad>, f64> {
        match self.curve.sampled {
            Some((biquads, own)) if own == fs => Ok(biquads.to_vec()),
            _ => matched(&self.curve, fs, self.sections, self.anchor_hz),
        }
    }
}

fn corner(tau_us: f64) -> f64 {
    1e6 / (TAU * tau_us)
}

/// The root in s that exp(s/fs) takes to this root in z, at K-weighting's own rate.
fn unsampled(root: Root) -> Root {
    let z = root.place();
    let s = K_FS * Complex::new(libm::log(root.radius()), libm::atan2(z.im, z.re));
    match root {
        Root::Real(_) => Root::Real(s.re),
        Root::Pair(..) => Root::Pair(s, s.norm_sqr()),
    }
}
