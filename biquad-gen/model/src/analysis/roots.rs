//! The real factors of a polynomial.
//!
//! A root of multiplicity m is fixed to only 1/m of the digits in use, so the roots of a cluster
//! cannot be found each on its own: their errors would not cancel in the product. Each root is
//! therefore divided out before the next is sought, in twice the precision of f64.

use num_complex::Complex64;

use super::{Wide, complex_sqrt};

/// A root in z or s. A complex one stands for its conjugate too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Root {
    Real(f64),
    /// With the square of its radius, which is known better than from its parts.
    Pair(Complex64, f64),
}

impl Root {
    pub fn place(self) -> Complex64 {
        match self {
            Self::Real(root) => root.into(),
            Self::Pair(root, _) => root,
        }
    }

    pub fn radius(self) -> f64 {
        libm::sqrt(self.place().norm_sqr())
    }

    /// Its factor, in rising powers of z⁻¹.
    pub fn factor(self) -> Vec<f64> {
        match self {
            Self::Real(root) => vec![1.0, -root],
            Self::Pair(root, square) => vec![1.0, -2.0 * root.re, square],
        }
    }
}

/// A remainder that is this small against the terms of its sum is rounding error.
const NEGLIGIBLE: f64 = 1e-29;
const SHORTER: Complex64 = Complex64::new(0.8, 0.3);

/// The roots of `coefficients[0]·zⁿ + … + coefficients[n]`, whose first and last are not zero.
pub fn roots(coefficients: &[f64]) -> Vec<Root> {
    let mut rest: Vec<Wide> = coefficients.iter().copied().map(Wide::new).collect();
    let mut found = Vec::new();
    while rest.len() > 1 {
        let [re, im] = search(&rest);
        let residue = |point| {
            let ([value, ..], scale) = evaluate(&rest, point);
            value.norm_sqr() / (scale * scale)
        };
        let allowed = residue([re, im]).max(NEGLIGIBLE * NEGLIGIBLE);
        if rest.len() == 2 || residue([re, Wide::ZERO]) <= 4.0 * allowed {
            found.push(Root::Real(re.high));
            divide(&mut rest, &[-re]);
        } else {
            let square = re * re + im * im;
            let root = Complex64::new(re.high, im.high.abs());
            found.push(Root::Pair(root, square.high));
            divide(&mut rest, &[re.scaled(-2.0), square]);
        }
    }
    found
}

/// As [`roots`], but a root that is 1 or −1 to within the rounding of f64 is exactly that. Low-,
/// high- and band-pass numerators have all their roots there.
pub fn zeros(coefficients: &[f64]) -> Vec<Root> {
    let mut rest: Vec<Wide> = coefficients.iter().copied().map(Wide::new).collect();
    let mut sizes: Vec<Wide> = coefficients.iter().map(|c| Wide::new(c.abs())).collect();
    let mut found = Vec::new();
    for root in [-1.0, 1.0] {
        while rest.len() > 1 {
            let (mut quotient, mut grown) = (rest.clone(), sizes.clone());
            let remainder = divide(&mut quotient, &[Wide::new(-root)]);
            let size = divide(&mut grown, &[-Wide::ONE]);
            if remainder.high.abs() > 2.0 * f64::EPSILON * size.high {
                break;
            }
            (rest, sizes) = (quotient, grown);
            found.push(Root::Real(root));
        }
    }
    found.extend(roots(&rest.iter().map(|c| c.high).collect::<Vec<_>>()));
    found
}

/// Divides by the monic polynomial whose lower coefficients are `divisor`. Gives the remainder's
/// constant term.
fn divide(polynomial: &mut Vec<Wide>, divisor: &[Wide]) -> Wide {
    let length = polynomial.len() - divisor.len();
    for at in 0..length {
        for (offset, &term) in divisor.iter().enumerate() {
            polynomial[at + offset + 1] = polynomial[at + offset + 1] - polynomial[at] * term;
        }
    }
    let remainder = polynomial[polynomial.len() - 1];
    polynomial.truncate(length);
    remainder
}

/// The value, the first derivative and half the second, and the sum of the sizes of the terms.
fn evaluate(polynomial: &[Wide], [re, im]: [Wide; 2]) -> ([Complex64; 3], f64) {
    let step = |[p, q]: [Wide; 2], [r, s]: [Wide; 2]| [p * re - q * im + r, p * im + q * re + s];
    let radius = libm::hypot(re.high, im.high);
    let (mut sums, mut scale) = ([[Wide::ZERO; 2]; 3], 0.0);
    for &coefficient in polynomial {
        sums = [
            step(sums[0], [coefficient, Wide::ZERO]),
            step(sums[1], sums[0]),
            step(sums[2], sums[1]),
        ];
        scale = scale * radius + coefficient.high.abs();
    }
    (sums.map(|[p, q]| Complex64::new(p.high, q.high)), scale)
}

/// Laguerre's method from the origin, which tends to the smallest root: the one that is safe to
/// divide out.
fn search(polynomial: &[Wide]) -> [Wide; 2] {
    let n = (polynomial.len() - 1) as f64;
    let ends = polynomial[polynomial.len() - 1].high / polynomial[0].high;
    let mean_radius = libm::pow(ends.abs(), 1.0 / n);
    let size = |z: Complex64| libm::hypot(z.re, z.im);
    let mut point = [Wide::ZERO; 2];
    for _ in 0..400 {
        let ([value, slope, curve], scale) = evaluate(polynomial, point);
        if size(value) <= NEGLIGIBLE * scale {
            break;
        }
        let g = slope / value;
        let h = g * g - 2.0 * curve / value;
        let offset = complex_sqrt((n - 1.0) * (n * h - g * g));
        let offset = if offset.is_nan() { 0.0.into() } else { offset };
        let aligned = (g * offset.conj()).re >= 0.0;
        let mut step = n / if aligned { g + offset } else { g - offset };
        if step.is_nan() || size(step) > 2.0 * mean_radius {
            step = (2.0 * mean_radius).into();
        }
        // The size of a polynomial has no minimum but at its roots, so going downhill cannot cycle.
        // A step that is too long is shortened, and turned in case it points along a ridge.
        let steps = std::iter::successors(Some(step), |step| Some(step * SHORTER));
        let moved =
            steps.map(|step| [point[0] - Wide::new(step.re), point[1] - Wide::new(step.im)]);
        let is_lower = |next: &[Wide; 2]| size(evaluate(polynomial, *next).0[0]) < size(value);
        match moved.take(200).find(is_lower) {
            Some(next) => point = next,
            None => break,
        }
    }
    point
}
