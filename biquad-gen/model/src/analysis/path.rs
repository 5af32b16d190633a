//! A path is the transfer function from one signal of a section to another: a polynomial over the
//! section's denominator.

use std::f64::consts::PI;

use super::{Complex, Point, Poly, Wide, magnitude};
use crate::biquad::Biquad;

/// Covers the rounding of a closed form, and the roots of a nearly double pole.
const OUTWARD: f64 = 1.0 + 1e-6;

/// (taps\[0\] + taps\[1\] z⁻¹ + …) / (1 + a\[0\] z⁻¹ + a\[1\] z⁻²), held well past f64's last bit.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub taps: Vec<Wide>,
    pub a: [Wide; 2],
}

impl Poly {
    pub fn from_wide([p0, p1, p2]: [Wide; 3]) -> Self {
        Self {
            dc: (p0 + p1 + p2).high,
            nyquist: (p0 - p1 + p2).high,
            odd: (p0 - p2).high,
        }
    }
}

impl From<Biquad> for Path {
    fn from(Biquad { b, a }: Biquad) -> Self {
        Self {
            taps: b.map(Wide::new).into(),
            a: [a[1], a[2]].map(Wide::new),
        }
    }
}

impl Path {
    pub fn is_zero(&self) -> bool {
        self.taps.iter().all(|tap| tap.high == 0.0)
    }

    pub fn is_unity(&self) -> bool {
        let wanted = [Wide::ONE, self.a[0], self.a[1]];
        self.taps.len() <= 3 && (0..3).all(|delay| self.tap(delay) == wanted[delay])
    }

    /// Whether the numerator is of second order too. The denominator is worked out for two poles, so a
    /// third pole shows as further taps. Taps that are only rounding error do not count.
    pub fn is_biquad(&self) -> bool {
        let size = |taps: &[Wide]| taps.iter().map(|tap| tap.high.abs()).sum::<f64>();
        size(self.taps.get(3..).unwrap_or_default()) <= 1e-20 * size(&self.taps)
    }

    /// The same without a delay, which changes no norm.
    pub fn undelayed(mut self) -> Self {
        let delay = self.taps.iter().take_while(|tap| tap.high == 0.0).count();
        self.taps.drain(..delay);
        self
    }

    pub fn scaled(mut self, power_of_two: f64) -> Self {
        for tap in &mut self.taps {
            *tap = tap.scaled(power_of_two);
        }
        self
    }

    pub fn tap(&self, delay: usize) -> Wide {
        self.taps.get(delay).copied().unwrap_or_default()
    }

    pub fn denominator(&self) -> Poly {
        Poly::from_wide([Wide::ONE, self.a[0], self.a[1]])
    }

    pub fn dc_gain(&self) -> f64 {
        let sum = self.taps.iter().fold(Wide::ZERO, |sum, &tap| sum + tap);
        sum.high / self.denominator().dc
    }

    /// The factor by which this path is a multiple of `other`, if it is one.
    pub fn ratio(&self, other: &Self) -> Option<f64> {
        let (own, theirs) = (self.tap(0), other.tap(0));
        let agrees = |delay: usize| {
            let (p, q) = (self.tap(delay) * theirs, other.tap(delay) * own);
            (p - q).high.abs() <= 1e-27 * p.high.abs()
        };
        (self.taps.len() == other.taps.len() && (1..self.taps.len()).all(agrees))
            .then_some(own.high / theirs.high)
    }

    /// The numerator, ready to be evaluated without cancellation near the poles.
    pub fn numerator(&self) -> Numerator {
        let side = self.denominator().side();
        let mut taps = self.taps.clone();
        for tap in taps.iter_mut().skip(1).step_by(2) {
            *tap = tap.scaled(side);
        }
        // A Taylor shift to side·z⁻¹ = 1.
        for done in 0..taps.len() {
            for at in (done..taps.len() - 1).rev() {
                taps[at] = taps[at] + taps[at + 1];
            }
        }
        Numerator {
            powers: taps.iter().map(|tap| tap.high).collect(),
            side,
        }
    }

    /// The first samples of the impulse response, and the first-order numerator of the rest.
    fn head_and_tail(&self) -> (Vec<f64>, [Wide; 2]) {
        let (mut head, mut rest) = (Vec::new(), [self.tap(0), self.tap(1)]);
        for delay in 2..self.taps.len() {
            let sample = rest[0];
            head.push(sample.high);
            rest = [
                rest[1] - self.a[0] * sample,
                self.taps[delay] - self.a[1] * sample,
            ];
        }
        (head, rest)
    }

    /// The sum of the squares of the tail's samples, each times `growth` to the power of its delay.
    fn energy(&self, [n0, n1]: [Wide; 2], growth: Wide) -> f64 {
        let a = Poly::from_wide([Wide::ONE, self.a[0] * growth, self.a[1] * growth * growth]);
        let n = Poly::from_wide([n0, n1 * growth, Wide::ZERO]);
        (n.dc * n.dc / a.dc + n.nyquist * n.nyquist / a.nyquist) / (2.0 * a.odd)
    }

    /// The root of the impulse response's energy, which none of its samples exceeds.
    pub fn l2(&self) -> f64 {
        let (head, tail) = self.head_and_tail();
        let squares: f64 = head.iter().map(|h| h * h).sum();
        (squares + self.energy(tail, Wide::ONE)).sqrt() * OUTWARD
    }

    /// An upper bound on the l1 norm of a stable path, in closed form. It is some 10% high for a
    /// resonance.
    pub fn l1_bound(&self) -> f64 {
        let (head, tail) = self.head_and_tail();
        let mut poles = self.denominator().poles();
        if poles[1].0 < poles[0].0 {
            poles.reverse();
        }
        let [(slow, angle), (fast, _)] = poles;
        // By Cauchy and Schwarz, against a geometric series that falls half as fast as the response.
        let excess = slow.min(0.9) / 2.0;
        let series = (1.0 + excess) * (1.0 + excess) / (excess * (2.0 + excess));
        let weighted = (self.energy(tail, Wide::sum(1.0, excess)) * series).sqrt();
        // As two first-order filters in a row, which suits poles that are real or nearly so.
        let side = self.denominator().side();
        let (side, angle) = match angle.abs() {
            0.0 => (1.0, 0.0),
            PI => (-1.0, 0.0),
            angle if side > 0.0 => (side, angle),
            angle => (side, PI - angle),
        };
        let (sin, half_sin) = (libm::sin(angle), libm::sin(angle / 2.0));
        let real = Wide::sum(1.0, -slow - 2.0 * (1.0 - slow) * half_sin * half_sin).scaled(side);
        let residue = libm::hypot((tail[1] + real * tail[0]).high, sin * tail[0].high);
        let bound = weighted.min((tail[0].high.abs() + residue / slow) / fast);
        (super::abs_sum(&head) + bound) * OUTWARD
    }
}

/// A polynomial in powers of side·z⁻¹ − 1, the lowest first.
#[derive(Clone, Debug)]
pub struct Numerator {
    powers: Vec<f64>,
    side: f64,
}

impl Numerator {
    pub fn at(&self, point: &Point) -> Complex {
        let step = point.delay_less_one(self.side);
        let (mut re, mut im, mut power) = (0.0, 0.0, self.powers.len());
        // Spelled out because iterators are slow in a macro's unoptimised build.
        while power > 0 {
            power -= 1;
            (re, im) = (
                re * step.re - im * step.im + self.powers[power],
                re * step.im + im * step.re,
            );
        }
        Complex { re, im }
    }

    pub fn magnitude(&self, point: &Point) -> f64 {
        magnitude(self.at(point))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closed_forms_agree_with_the_impulse_response() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..400 {
            let mut signed = || 2.0 * random.f64() - 1.0;
            let [p, q] =
                [0; 2].map(|_| (1.0 - libm::pow(300.0, -signed().abs())) * signed().signum());
            let a = match case % 4 {
                0 => [-(p + q), p * q],
                1 => [-p, 0.0],
                2 => [-2.0 * p, p * p],
                _ => [-2.0 * p * libm::cos(3.0 * q), p * p],
            };
            let taps: Vec<f64> = (0..=case % 5).map(|_| signed()).collect();
            let mut h = vec![0.0; 2];
            for n in 0..20_000 {
                h.push(taps.get(n).unwrap_or(&0.0) - a[0] * h[n + 1] - a[1] * h[n]);
            }
            let path = Path {
                taps: taps.iter().copied().map(Wide::new).collect(),
                a: a.map(Wide::new),
            };
            let l1 = crate::analysis::abs_sum(&h);
            assert!((l1..3.0 * l1).contains(&path.l1_bound()), "{path:?}");
            let l2 = h.iter().map(|h| h * h).sum::<f64>().sqrt();
            assert!((path.l2() / l2 - 1.0).abs() < 1e-5, "{path:?}");
            let delay = Complex::from_polar(1.0, -0.7);
            let direct = taps
                .iter()
                .rfold(Complex::default(), |sum, tap| sum * delay + tap);
            assert!((path.numerator().at(&Point::new(0.7)) - direct).norm() < 1e-12);
        }
    }
}
