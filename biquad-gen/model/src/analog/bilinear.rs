//! The bilinear transform, s = k (1 − z⁻¹) / (1 + z⁻¹).

use std::f64::consts::PI;

use super::{Curve, cascade, order};
use crate::analysis::roots::Root;
use crate::biquad::Biquad;

/// `curve` must be proper. The response at `prewarp` Hz, if given, is exactly the curve's.
pub fn bilinear(curve: &Curve, fs: f64, prewarp: Option<f64>) -> Vec<Biquad> {
    let k = prewarp.map_or(2.0 * fs, |hz| 2.0 * PI * hz / libm::tan(PI * hz / fs));
    let (mut zeros, mut poles) = (Vec::new(), Vec::new());
    let (mut gain, mut delay) = (curve.gain, 0);
    for &zero in &curve.zeros {
        if zero == Root::Real(k) {
            gain *= 2.0;
            delay += 1;
        } else {
            let (root, lead) = mapped(zero, k);
            zeros.push(root);
            gain *= lead;
        }
    }
    for &pole in &curve.poles {
        let (root, lead) = mapped(pole, k);
        poles.push(root);
        gain /= lead;
    }
    zeros.extend(vec![
        Root::Real(-1.0);
        order(&curve.poles) - order(&curve.zeros)
    ]);
    cascade(&zeros, delay, &poles, gain)
}

/// The root in z, and the leading coefficient of its factor.
fn mapped(root: Root, k: f64) -> (Root, f64) {
    match root {
        Root::Real(0.0) => (Root::Real(1.0), k),
        Root::Real(s) => (Root::Real((k + s) / (k - s)), (s - k) / s),
        Root::Pair(s, square) => {
            let (above, below) = ((k + s).norm_sqr(), (k - s).norm_sqr());
            (Root::Pair((k + s) / (k - s), above / below), below / square)
        }
    }
}
