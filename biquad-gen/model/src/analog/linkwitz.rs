//! The Linkwitz transform, which moves the resonance of a closed loudspeaker box.

use std::f64::consts::PI;

use crate::biquad::Biquad;

/// Zeros cancel the resonance at `f0` with `q0`, and poles put one at `fp` with `qp`. Both
/// frequencies are prewarped, and must lie between 0 and fs/2. The gain at fs/2 is 1.
pub fn transform(f0: f64, q0: f64, fp: f64, qp: f64, fs: f64) -> Biquad {
    let resonance = |f: f64, q: f64| {
        let k = libm::tan(PI * f / fs);
        [
            1.0 + k / q + k * k,
            2.0 * (k * k - 1.0),
            1.0 - k / q + k * k,
        ]
    };
    Biquad::normalised(resonance(f0, q0), resonance(fp, qp))
}
