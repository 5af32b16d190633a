//! The coefficients that place the poles, from k and a pair whose ratio is g.
//!
//! ```text
//! r  ≤ 1 / (sine² + k·sine·cosine + cosine²)
//! c1 = r·sine·cosine      c3 = r·sine²      c2 = c3 + k·c1
//! ```
//!
//! Each is rounded in its safe direction, so any sine, cosine and k that are not negative give
//! coefficients that shorten the state. With one pole, c1 = sine / (sine + cosine) need only stay
//! between 0 and 1.

use biquad_model::analysis::{floor_log2, pow2};

use crate::program::calculator::{Calculator, Operand};

/// Floats round to nearest, so r and c1 are each made smaller by this many unit roundoffs. That gives
/// c1² < c3·(1 − c2) a margin of twelve roundoffs, and its roundings can use at most eleven.
const SHRINK: f64 = 4.0;

pub struct Poles {
    pub sine: Operand,
    pub cosine: Operand,
    /// 1/Q, or `None` for a section with one pole.
    pub k: Option<Operand>,
    /// The least factor by which a shelf or a family multiplies the sine.
    pub tilt: f64,
    /// The value of r, if that does not depend on the knobs.
    pub steady: Option<Operand>,
}

impl Poles {
    /// Computes c1, and with two poles also c2 and c3. Integers get `fracs` fraction bits.
    pub fn coefficients(&self, calculator: &mut Calculator, fracs: [i32; 3]) -> Vec<Operand> {
        // From here on nothing is worked out in advance. The proof of safety needs every product to be
        // made from the very numbers that the program holds.
        let mut operand = |name: &str, number: &Operand| {
            let coded = calculator.coded(number);
            match calculator.ty.is_float() {
                true => calculator.name(name, coded),
                false => calculator.hold(name, &coded, [0.0, f64::MAX]),
            }
        };
        let (sine, cosine) = (operand("rise", &self.sine), operand("run", &self.cosine));
        let k = self.k.as_ref().map(|k| operand("damping", k));
        match calculator.ty.is_float() {
            true => in_floats(calculator, [&sine, &cosine], k, fracs[0]),
            false => self.in_integers(calculator, [&sine, &cosine], k, fracs),
        }
    }

    fn in_integers(
        &self,
        calculator: &mut Calculator,
        [sine, cosine]: [&Operand; 2],
        k: Option<Operand>,
        [frac1, frac2, frac3]: [i32; 3],
    ) -> Vec<Operand> {
        let any = f64::INFINITY;
        let mut most =
            |number: &Operand| calculator.interval(&number.expr()).1 as f64 * number.unit();
        let (most_sine, most_cosine) = (most(sine), most(cosine));
        let Some(k) = k else {
            let sum = calculator.sum(sine, 1.0, cosine);
            let sum = calculator.in_format(&sum, sum.frac() - 1).raised(3);
            let r = calculator.reciprocal("sum", &sum, self.tilt.min(1.0));
            let c1 = calculator.product(sine, &r, Some(frac1), 1.0);
            return vec![calculator.hold("c1", &c1, [c1.unit(), f64::MAX])];
        };
        let most_sum = most_sine * (most_sine + most(&k) * most_cosine) + most_cosine * most_cosine;
        // The sum is at least this, since the squares of a sine and a cosine add up to one.
        let least = (self.tilt * self.tilt).min(1.0);
        // Every term of the sum is rounded up, so that r is not too large. The upper halves of the
        // products are exact enough.
        let cross = calculator.upper_product(sine, cosine);
        let cross = calculator.name("cross", cross.raised(1));
        let frac = floor_log2(pow2(31) / (1.01 * most_sum));
        let mut sum = calculator.constant(0.0);
        for (p, q) in [(sine, sine), (cosine, cosine), (&k, &cross)] {
            let term = calculator.product(p, q, Some(frac), any);
            sum = calculator.sum(&sum, 1.0, &term);
        }
        // Make r smaller still, by what the roundings below can add to c2.
        let excess = most_sine * most_sine / least * pow2(-29) + pow2(-frac3) + 2.0 * pow2(-frac2);
        let sum = calculator.name("terms", sum);
        // A share of less than one LSB is covered by the five LSB that are added below.
        let share = Some(pow2(floor_log2(excess) + 1)).filter(|&share| share > pow2(-31));
        let share = calculator.constant(share.unwrap_or(0.0));
        let excess = calculator.times(&sum, &share);
        let sum = calculator.sum(&sum, 1.0, &excess).raised(5);
        let r = match &self.steady {
            // One step of Newton's method for a reciprocal ends below the true value, from any start.
            Some(start) => {
                let start = calculator.in_format(start, 30);
                let product = calculator.product(&sum, &start, Some(29), any);
                let most = calculator
                    .hold("product", &product, [0.0, 2.0 - pow2(-28)])
                    .raised(1);
                let factor = calculator.sum(&calculator.constant(2.0), -1.0, &most);
                let r = calculator.product(&start, &factor, None, 1.0 / least + 1e-6);
                calculator.name("r", r)
            }
            None => calculator.reciprocal("sum", &sum, least),
        };

        let scaled = calculator.upper_product(cosine, &r);
        let c1 = calculator.product(sine, &scaled, Some(frac1), 0.5);
        let c1 = calculator.name("c1", c1);
        let scaled = calculator.product(sine, &r, None, any).raised(1);
        let c3 = calculator.product(sine, &scaled, Some(frac3), 1.0 - pow2(-frac3));
        let c3 = calculator.hold("under_c3", &c3, [0.0, f64::from(i32::MAX - 1) * c3.unit()]);
        let c3 = calculator.name("c3", c3.raised(1));
        let mut start = calculator.in_format(&c3, frac2);
        if frac2 < frac3 {
            start = start.raised(1);
        }
        let width = calculator.product(&k, &c1, Some(frac2), 1.0);
        let c2 = calculator.sum_below(&start, &width, 1.0);
        vec![c1, c2, c3]
    }
}

fn in_floats(
    calculator: &mut Calculator,
    [sine, cosine]: [&Operand; 2],
    k: Option<Operand>,
    exponent: i32,
) -> Vec<Operand> {
    let shrink = calculator.constant(1.0 - SHRINK * calculator.ty.unit_roundoff());
    let scale = calculator.times(&shrink, &calculator.constant(pow2(exponent)));
    let Some(k) = k else {
        let sum = calculator.sum(sine, 1.0, cosine);
        let r = calculator.over(&scale, "sum", &sum);
        return vec![calculator.times(sine, &r)];
    };
    let mut named = |name: &str, p: &Operand, q: &Operand| {
        let product = calculator.times(p, q);
        calculator.name(name, product)
    };
    let (square, cross) = (named("square", sine, sine), named("cross", sine, cosine));
    let (width, rest) = (named("width", &k, &cross), named("rest", cosine, cosine));
    let shrunk = named("shrunk", &cross, &shrink);
    let most = calculator.sum(&square, 1.0, &width);
    let most = calculator.name("most", most);
    let sum = calculator.sum(&most, 1.0, &rest);
    let r = calculator.over(&scale, "sum", &sum);
    let r = calculator.name("r", r);
    [shrunk, most, square]
        .map(|part| calculator.times(&part, &r))
        .into()
}
