//! The words that place the poles, as a setter works them out from sine, cosine and k.

use super::words::Word::{self, C1, C2, C3};
use super::words::Words;
use crate::analysis::{floor_log2, pow2};
use crate::program::{Expr, Helper, Ty};

/// Fraction bits of sine and cosine.
pub const FRAC: i32 = 30;
/// Taken off the reciprocal, in its last bits: two for the denominator's own roundings, and the
/// rest so that 1 − c2 has room for those of c2.
pub const EXCESS: i64 = 6;
/// Floats round to nearest, so r and c1 are made smaller by this many of their roundings.
const SHRINK: f64 = 6.0;

#[derive(Debug)]
pub struct Formats {
    pub fracs: Words<i32>,
    pub ranges: Words<(f64, f64)>,
    pub k_frac: i32,
    /// Unless the denominator is close to one.
    pub reciprocal: Option<Reciprocal>,
}

/// Newton's method for the reciprocal of a denominator from `least` to `most`. Every step falls
/// short, so r is safe even where the range was misjudged.
#[derive(Debug)]
pub struct Reciprocal {
    pub least: f64,
    pub most: f64,
    pub sum_frac: i32,
    pub r_frac: i32,
    /// The error ahead of the last step, which squares it.
    rough: f64,
}

impl Reciprocal {
    /// `error` is the share by which r may fall short. `None` if the range is too wide for 32 bits.
    pub fn new(least: f64, most: f64, error: f64) -> Option<Self> {
        let sum_frac = floor_log2(pow2(30) / most).min(FRAC);
        let r_frac = floor_log2(pow2(30) * least).min(FRAC);
        (sum_frac + r_frac >= 44 && most > 1.5 * least).then_some(Self {
            least,
            most,
            sum_frac,
            r_frac,
            rough: error.sqrt().clamp(5e-5, 0.01),
        })
    }

    /// The share by which r can fall short, beyond [`EXCESS`], where the denominator is `sum`.
    pub fn shortfall(&self, sum: f64, k: f64) -> f64 {
        ((3.0 + k) / sum) * pow2(-self.sum_frac)
            + 2.0 * sum * pow2(-self.r_frac)
            + 1.1 * self.rough * self.rough
    }

    /// From the denominator, rounded up.
    fn of(&self, bind: &mut Bind, sum: Expr) -> Expr {
        let least = (self.least * pow2(self.sum_frac)).ceil() as i64;
        let sum = Helper::Clamp.call([sum, int(least), int(i32::MAX.into())]);
        let sum = bind(
            "sum",
            sum.proven((least, (self.most * pow2(self.sum_frac)) as i64)),
        );
        let (most, frac) = (1 << FRAC, self.sum_frac + self.r_frac);
        // The line that is off by the same share at both ends and in the middle.
        let (total, ends) = (self.least + self.most, 4.0 * self.least * self.most);
        let slope = 8.0 / (total * total + ends);
        let bits = floor_log2(pow2(30) / slope);
        let fall = times(&int((slope * pow2(bits)) as i64), &sum);
        let fall = below(fall, bits + self.sum_frac - self.r_frac, 2 * most - 1);
        let start = int((slope * total * pow2(self.r_frac)) as i64) - fall;
        let mut r = bind("r0", start.proven((0, most)));
        let (mut error, mut step) = (1.0 - slope * ends / 4.0, 0);
        // Until the last step, the upper halves of the products will do.
        while error > self.rough {
            (error, step) = (error * error, step + 1);
            let two = 2 << (frac - 32);
            let product = Helper::MulHigh
                .call([sum.clone(), r.clone()])
                .proven((0, two - 1));
            let factor = (int(two - 1) - product).shifted_up((62 - frac) as u32);
            let next = Helper::MulHigh.call([r, factor]).proven((0, most / 4));
            r = bind(&format!("r{step}"), next.shifted_up(2));
        }
        let two = 2 * most - EXCESS;
        let factor = int(two) - below(times(&sum, &r), frac - FRAC, two);
        bind("r", below(times(&r, &factor), FRAC, most))
    }
}

pub fn denominator([sine, cosine, k]: [f64; 3]) -> f64 {
    sine * sine + k * sine * cosine + cosine * cosine
}

pub fn shrink(ty: Ty) -> f64 {
    1.0 - SHRINK * ty.unit_roundoff()
}

pub type Bind<'a> = dyn FnMut(&str, Expr) -> Expr + 'a;

pub fn float_words(bind: &mut Bind, [sine, cosine, k]: [&Expr; 3], ty: Ty) -> [Expr; 3] {
    let times = |p: &Expr, q: &Expr| p.clone() * q.clone();
    let shrink = Expr::constant(ty, shrink(ty));
    let square = bind("square", times(sine, sine));
    let cross = bind("cross", times(sine, cosine));
    let damping = bind("damping", square.clone() + times(k, &cross));
    let r = bind(
        "r",
        shrink.clone() / (damping.clone() + times(cosine, cosine)),
    );
    [
        times(&cross, &shrink) * r.clone(),
        times(&damping, &r),
        times(&square, &r),
    ]
}

fn int(value: i64) -> Expr {
    Expr::int(Ty::I32, value)
}

fn times(p: &Expr, q: &Expr) -> Expr {
    Helper::MulLong.call([p.clone(), q.clone()])
}

/// The table has been admitted only if each of these ranges holds.
#[track_caller]
fn below(product: Expr, bits: i32, most: i64) -> Expr {
    (product >> bits as u32).proven((0, most)).cast(Ty::I32)
}

pub fn fixed_words(bind: &mut Bind, [sine, cosine, k]: [&Expr; 3], formats: &Formats) -> [Expr; 3] {
    let (one, fracs) = (1 << FRAC, &formats.fracs);
    let most = |word: Word| formats.ranges[word].1 as i64;
    let cross = bind(
        "cross",
        below(times(sine, cosine), FRAC, 2 * one - 2) + int(1),
    );
    let squares = Helper::MacLong.call([times(sine, sine), cosine.clone(), cosine.clone()]);
    let (r, r_frac) = if let Some(reciprocal) = &formats.reciprocal {
        let down = FRAC - reciprocal.sum_frac;
        let width = below(times(k, &cross), formats.k_frac + down, one - 2);
        let sum = below(squares, FRAC + down, one - 2) + width + int(2);
        (reciprocal.of(bind, sum), reciprocal.r_frac)
    } else {
        let width = below(times(k, &cross), formats.k_frac, 2 * one - 1);
        let sum = below(squares, FRAC, 2 * one - 1) + width;
        let sum = bind("sum", sum.proven((one / 2 - 2, 2 * one - EXCESS - 1)));
        // One step of Newton's method from one, which always falls short of the reciprocal.
        (bind("r", int(2 * one - EXCESS) - sum), FRAC)
    };
    // The denominator is at least sine², so this is at most the root of r.
    let scaled = bind("scaled", below(times(sine, &r), FRAC, 2 * one - 1));
    let frac = FRAC + r_frac;
    let c1 = bind(
        "c1",
        below(times(&scaled, cosine), frac - fracs[C1], most(C1)),
    );
    let square = bind("square", times(&scaled, sine));
    let above =
        |word: Word, by: i64| below(square.clone(), frac - fracs[word], most(word) - by) + int(by);
    let width = below(
        times(k, &c1),
        formats.k_frac + fracs[C1] - fracs[C2],
        most(C2),
    );
    // The extra bit keeps c2 above c3, whichever of them is finer.
    let c2 = above(C2, 1 + (1 << (fracs[C2] - fracs[C3]).max(0))) + width;
    [c1, c2.proven((0, most(C2))), above(C3, 1)]
}
