//! Second-order polynomials on the unit circle, evaluated without cancellation near z = ±1.

use crate::biquad::{Biquad, Stage};

pub type Complex = num_complex::Complex<f64>;

/// An angular frequency in [0, π], with the terms that every polynomial needs there.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub w: f64,
    cos_half_squared: f64,
    sin_half_squared: f64,
    sin: f64,
}

impl Point {
    pub fn new(w: f64) -> Self {
        let sin = libm::sin(w / 2.0);
        let cos = libm::sin((std::f64::consts::PI - w) / 2.0);
        Self {
            w,
            cos_half_squared: cos * cos,
            sin_half_squared: sin * sin,
            sin: 2.0 * sin * cos,
        }
    }

    /// side·z⁻¹ − 1
    pub fn delay_less_one(&self, side: f64) -> Complex {
        let squared = if side > 0.0 {
            self.sin_half_squared
        } else {
            self.cos_half_squared
        };
        Complex {
            re: -2.0 * squared,
            im: -side * self.sin,
        }
    }
}

/// p0 + p1 z⁻¹ + p2 z⁻², held as the three sums that stay accurate when roots crowd z = ±1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Poly {
    /// p0 + p1 + p2
    pub dc: f64,
    /// p0 − p1 + p2
    pub nyquist: f64,
    /// p0 − p2
    pub odd: f64,
}

impl Poly {
    pub const ONE: Self = Self::new([1.0, 0.0, 0.0]);

    pub const fn new([p0, p1, p2]: [f64; 3]) -> Self {
        Self {
            dc: p0 + p1 + p2,
            nyquist: p0 - p1 + p2,
            odd: p0 - p2,
        }
    }

    /// From integer coefficients worth `unit` each; the sums are exact.
    pub fn from_coefficients([p0, p1, p2]: [i128; 3], unit: f64) -> Self {
        let real = |sum: i128| sum as f64 * unit;
        Self {
            dc: real(p0 + p1 + p2),
            nyquist: real(p0 - p1 + p2),
            odd: real(p0 - p2),
        }
    }

    pub fn coefficients(self) -> [f64; 3] {
        let outer = (self.dc + self.nyquist) / 2.0;
        [
            (outer + self.odd) / 2.0,
            (self.dc - self.nyquist) / 2.0,
            (outer - self.odd) / 2.0,
        ]
    }

    pub fn scaled(self, gain: f64) -> Self {
        Self {
            dc: self.dc * gain,
            nyquist: self.nyquist * gain,
            odd: self.odd * gain,
        }
    }

    /// Itself plus `share` of another.
    pub fn plus(self, share: f64, other: Self) -> Self {
        Self {
            dc: self.dc + share * other.dc,
            nyquist: self.nyquist + share * other.nyquist,
            odd: self.odd + share * other.odd,
        }
    }

    /// P(side·z)
    pub fn mirrored(self, side: f64) -> Self {
        Self {
            dc: self.at_end(side),
            nyquist: self.at_end(-side),
            ..self
        }
    }

    /// The value at z = 1 if `side` is positive, else at z = −1.
    pub fn at_end(self, side: f64) -> f64 {
        if side > 0.0 { self.dc } else { self.nyquist }
    }

    /// z·P(z). The factor z has magnitude one and cancels in a ratio.
    pub fn at(&self, point: &Point) -> Complex {
        Complex {
            re: self.dc * point.cos_half_squared - self.nyquist * point.sin_half_squared,
            im: self.odd * point.sin,
        }
    }

    pub fn magnitude(&self, point: &Point) -> f64 {
        super::magnitude(self.at(point))
    }

    /// The roots of a denominator as (distance from the unit circle, angle), outer root first.
    pub fn poles(self) -> [(f64, f64); 2] {
        // With z = side·(1 − v), the roots solve v² − sum·v + product = 0.
        let side = self.side();
        let product = self.at_end(side);
        let sum = product + self.odd;
        let mirror = |angle: f64| {
            if side > 0.0 {
                angle
            } else {
                std::f64::consts::PI - angle
            }
        };
        let discriminant = sum * sum - 4.0 * product;
        if discriminant < 0.0 {
            let distance = self.odd / (1.0 + libm::sqrt((1.0 - self.odd).max(0.0)));
            let angle = mirror(libm::atan2(libm::sqrt(-discriminant), 2.0 - sum));
            return [(distance, angle), (distance, -angle)];
        }
        let far = (sum + libm::sqrt(discriminant)) / 2.0;
        [product / far, far].map(|v| match v <= 1.0 {
            true => (v, mirror(0.0)),
            false => (2.0 - v, mirror(std::f64::consts::PI)),
        })
    }

    /// 1 if a denominator's roots are nearer z = 1 than z = −1, else −1.
    pub fn side(self) -> f64 {
        if self.dc <= self.nyquist { 1.0 } else { -1.0 }
    }
}

/// B(z) / A(z).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    pub b: Poly,
    pub a: Poly,
}

impl Transfer {
    /// The transfer function of each stage, in order.
    pub fn of_stages<'a>(stages: impl IntoIterator<Item = &'a Stage>) -> Vec<Self> {
        let stages = stages.into_iter();
        stages.map(|stage| stage.biquad.into()).collect()
    }

    pub fn at(&self, point: &Point) -> Complex {
        let (b, a) = (self.b.at(point), self.a.at(point));
        let scale = 1.0 / (a.re * a.re + a.im * a.im);
        Complex {
            re: (b.re * a.re + b.im * a.im) * scale,
            im: (b.im * a.re - b.re * a.im) * scale,
        }
    }

    /// The gain at DC if `side` is positive, else at half the sample rate.
    pub fn at_end(&self, side: f64) -> f64 {
        self.b.at_end(side) / self.a.at_end(side)
    }

    pub fn biquad(&self) -> Biquad {
        let [_, a1, a2] = self.a.coefficients();
        Biquad {
            b: self.b.coefficients(),
            a: [1.0, a1, a2],
        }
    }
}

impl From<Biquad> for Transfer {
    fn from(biquad: Biquad) -> Self {
        Self {
            b: Poly::new(biquad.b),
            a: Poly::new(biquad.a),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_direct_evaluation() {
        let p = [0.3, -1.1, 0.7];
        for w in [0.0, 0.4, 2.0, std::f64::consts::PI] {
            let z = Complex::from_polar(1.0, w);
            let direct = z * p[0] + p[1] + z.inv() * p[2];
            assert!((Poly::new(p).at(&Point::new(w)) - direct).norm() < 1e-15);
        }
    }

    #[test]
    fn finds_the_poles_it_was_built_from() {
        for (radius, angle) in [(0.999_999, 1e-3), (0.5, 1.0), (0.99, 3.1)] {
            let a = Poly::new([1.0, -2.0 * radius * libm::cos(angle), radius * radius]);
            let [(distance, found), _] = a.poles();
            assert!((distance / (1.0 - radius) - 1.0).abs() < 1e-8);
            assert!((found - angle).abs() < 1e-9);
        }
        // (1 − 0.9 z⁻¹)(1 + 0.5 z⁻¹)
        let [outer, inner] = Poly::new([1.0, -0.4, -0.45]).poles();
        assert!((outer.0 - 0.1).abs() < 1e-12 && outer.1 == 0.0);
        assert!((inner.0 - 0.5).abs() < 1e-12 && inner.1 == std::f64::consts::PI);
    }
}
