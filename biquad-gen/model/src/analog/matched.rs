//! The `matched` method, which follows a curve's magnitude. The lower roots are placed at exp(s/fs). A
//! few more are fitted to the difference that remains, which is smooth however sharp the kept roots
//! are.

use std::f64::consts::{PI, TAU};

use super::curve::term;
use super::fit::{FitPoint, fit};
use super::{Curve, cascade, order};
use crate::analysis::roots::Root;
use crate::analysis::{Complex, decibels, magnitude};
use crate::biquad::Biquad;
use crate::sort::Sort;

/// A matched design stays within this of its curve, up to [`top_hz`].
pub const TOLERANCE_DB: f64 = 0.1;
/// No larger fit is tried once one is this near.
const GOOD_DB: f64 = 0.03;
/// Above this share of fs, the curve is not followed at all.
const REACH: f64 = 0.45;
/// The most zeros, or poles, in a fit.
const MOST_FITTED: usize = 4;
/// How many frequencies are used: across the band for fitting and for checking, and between the band
/// and `REACH`.
const FITTED: usize = 28;
const CHECKED: usize = 112;
const BEYOND: usize = 8;
/// The margin covers what lies between the frequencies that are checked.
const ACCEPTED_DB: f64 = 0.99 * TOLERANCE_DB;
/// The aims of the fit, the preferred one first. Each gives the weight of an error above the band,
/// whether the gain at the anchor is exact, and the error in the band that ends the search.
const AIMS: [(f64, bool, f64); 4] = [
    (0.1, true, 0.05),
    (0.001, true, ACCEPTED_DB),
    (0.0, true, ACCEPTED_DB),
    (0.0, false, ACCEPTED_DB),
];

/// The top of the band in which a curve is followed.
pub fn top_hz(fs: f64) -> f64 {
    (REACH * fs).min(20_000.0)
}

/// Designs at most `sections` biquads, with the curve's own gain at `anchor_hz` where that can be
/// afforded. If the tolerance is missed, the error is the smallest gap found, in dB.
pub fn matched(
    curve: &Curve,
    fs: f64,
    sections: usize,
    anchor_hz: f64,
) -> Result<Vec<Biquad>, f64> {
    let splits = splits(curve, fs, anchor_hz);
    let mut best: Option<Match> = None;
    for (beyond, is_anchored, enough_db) in AIMS {
        let is_within = |attempt: &Match| attempt.error_db <= ACCEPTED_DB;
        let score = |attempt: &Match| match is_within(attempt) {
            true => (false, attempt.error_db.max(beyond * attempt.beyond_db)),
            false => (true, attempt.error_db),
        };
        for (split, degrees) in shapes(&splits, sections) {
            let Some(attempt) = split.attempt(degrees, beyond, is_anchored) else {
                continue;
            };
            if score(&attempt) <= (false, GOOD_DB) {
                return Ok(attempt.biquads);
            } else if best.as_ref().is_none_or(|old| score(&attempt) < score(old)) {
                best = Some(attempt);
            }
        }
        if let Some(found) = best.take_if(|best| best.error_db <= enough_db) {
            return Ok(found.biquads);
        }
    }
    Err(best.map_or(f64::INFINITY, |best| best.error_db))
}

/// The degrees to try with each split, from the lowest order of the whole filter upwards.
fn shapes(splits: &[Split], sections: usize) -> Vec<(&Split, [usize; 2])> {
    let mut shapes = Vec::new();
    for total in 0..=2 * sections {
        for split in splits {
            let room = split
                .kept
                .each_ref()
                .map(|kept| total.checked_sub(order(kept)));
            let [Some(zeros), Some(poles)] = room else {
                continue;
            };
            let degrees = [zeros.min(MOST_FITTED), poles.min(MOST_FITTED)];
            // More room than a fit can use gives the same fit again.
            if zeros.min(poles) <= MOST_FITTED {
                shapes.push((split, degrees));
            }
            // Fitted poles can land on the unit circle where zeros alone would do.
            if total == 2 * sections {
                shapes.extend(
                    (0..degrees[1])
                        .rev()
                        .map(|poles| (split, [degrees[0], poles])),
                );
            }
        }
    }
    // The kept roots alone are always stable, so there is always a gap to report.
    shapes.push((&splits[0], [0, 0]));
    shapes
}

/// The ways to divide the roots between those that are kept and those that are fitted. The first keeps
/// all that it can, and each later one leaves more of the highest to the fit.
fn splits(curve: &Curve, fs: f64, anchor_hz: f64) -> Vec<Split> {
    let all = || curve.zeros.iter().chain(&curve.poles);
    let mut high: Vec<f64> = all()
        .map(|root| root.radius())
        .filter(|r| *r > 0.1 * fs)
        .collect();
    high.order_by(|p, q| q.total_cmp(p));
    high.dedup_by(|p, q| *p > 0.999 * *q);
    // A root above fs/2 would alias.
    high.retain(|radius| *radius < PI * fs);
    let cuts = [PI * fs]
        .into_iter()
        .chain(high.into_iter().take(2).map(|r| 0.999 * r));
    cuts.map(|cut| Split::new(curve, fs, cut, anchor_hz))
        .collect()
}

/// The magnitude that is left for the fit at ω, in radians a sample.
#[derive(Clone, Copy)]
struct Rest {
    omega: f64,
    level: f64,
}

struct Split {
    /// Zeros and poles, in z.
    kept: [Vec<Root>; 2],
    sign: f64,
    anchor: Rest,
    band: Vec<Rest>,
    /// Extra points near the roots that were not kept, where a peak or a dip could hide between the
    /// points of `band`.
    sharp: Vec<Rest>,
    beyond: Vec<Rest>,
}

struct Match {
    biquads: Vec<Biquad>,
    error_db: f64,
    beyond_db: f64,
}

impl Split {
    /// Keeps the roots under `cut` rad/s.
    fn new(curve: &Curve, fs: f64, cut: f64, anchor_hz: f64) -> Self {
        let is_kept = |root: &&Root| root.radius() < cut;
        let sides = [&curve.zeros, &curve.poles];
        let kept: [Vec<Root>; 2] = sides.map(|roots| {
            roots
                .iter()
                .filter(is_kept)
                .map(|&root| sampled(root, fs))
                .collect()
        });
        let rest = |omega: f64| {
            let [above, below] = sides.map(|roots| {
                let left = |root: &Root| match is_kept(&root) {
                    true => analog_over_sampled(*root, omega, fs),
                    false => magnitude(term(*root, omega * fs)),
                };
                roots.iter().map(left).product::<f64>()
            });
            let level = match curve.sampled {
                None => curve.gain.abs() * above / below,
                Some(_) => magnitude(curve.at(omega * fs / TAU)) / gain(&kept, omega),
            };
            Rest { omega, level }
        };
        let (top, reach) = (TAU * top_hz(fs) / fs, TAU * REACH);
        // The points crowd towards both ends, as the ripples do.
        let across =
            |k: usize| top * (0.5 - 0.5 * libm::cos(PI * k as f64 / CHECKED as f64)).max(1e-4);
        let above = |k: usize| top + (reach - top) * k as f64 / BEYOND as f64;
        let given_up = sides.into_iter().flatten().filter(|root| !is_kept(root));
        let resonances = given_up.map(|root| root.place().im / fs);
        let is_inverting = |root: &&Root| matches!(root, Root::Real(z) if *z > 1.0);
        let flips = kept[0].iter().filter(is_inverting).count();
        Self {
            sign: curve.gain.signum() * if flips % 2 == 0 { 1.0 } else { -1.0 },
            anchor: rest((TAU * anchor_hz / fs).min(top)),
            band: (0..=CHECKED).map(across).map(rest).collect(),
            sharp: resonances
                .filter(|omega| *omega > 0.0 && *omega < top)
                .map(rest)
                .collect(),
            beyond: (1..=BEYOND)
                .filter(|_| top < 0.999 * reach)
                .map(above)
                .map(rest)
                .collect(),
            kept,
        }
    }

    fn attempt(&self, degrees: [usize; 2], beyond: f64, is_anchored: bool) -> Option<Match> {
        let sample = |rest: &Rest, weight: f64| {
            let (sine, level) = (libm::sin(rest.omega / 2.0), rest.level / self.anchor.level);
            FitPoint {
                x: sine * sine,
                target: level * level,
                weight,
            }
        };
        let samples: Vec<FitPoint> = (self.band.iter().step_by(CHECKED / FITTED))
            .map(|rest| sample(rest, 1.0))
            .chain(self.beyond.iter().map(|rest| sample(rest, beyond)))
            .chain(is_anchored.then(|| sample(&self.anchor, 1e4)))
            .collect();
        let fitted = fit(&samples, degrees)?;
        let needed = |rest: &Rest| rest.level / gain(&fitted, rest.omega);
        let span = |all: &mut dyn Iterator<Item = &Rest>| {
            all.map(needed)
                .fold([f64::INFINITY, 0.0], |[low, high], one| {
                    [low.min(one), high.max(one)]
                })
        };
        let inside = span(&mut self.band.iter().chain(&self.sharp));
        let scale = match is_anchored {
            true => needed(&self.anchor),
            false => libm::sqrt(inside[0] * inside[1]),
        };
        let error = |[low, high]: [f64; 2]| decibels((high / scale).max(scale / low).max(1.0));
        let [zeros, poles] = [0, 1].map(|side| [&self.kept[side][..], &fitted[side]].concat());
        scale.is_normal().then(|| Match {
            biquads: cascade(&zeros, 0, &poles, self.sign * scale),
            error_db: error(inside),
            beyond_db: error(span(&mut self.beyond.iter())),
        })
    }
}

/// exp(s/fs).
fn sampled(root: Root, fs: f64) -> Root {
    let s = root.place() / fs;
    let (radius, (sin, cos)) = (libm::exp(s.re), libm::sincos(s.im));
    match root {
        Root::Real(_) => Root::Real(radius),
        Root::Pair(..) => Root::Pair(radius * Complex::new(cos, sin), radius * radius),
    }
}

/// The magnitude of a root's factor in s over that of its factor in z, even where both are zero.
fn analog_over_sampled(root: Root, omega: f64, fs: f64) -> f64 {
    let s = root.place() / fs;
    let one = |im: f64| {
        let chord = 2.0 * libm::exp(s.re / 2.0) * libm::sin((omega - im) / 2.0);
        let (in_s, in_z) = (
            libm::hypot(s.re, omega - im),
            libm::hypot(libm::expm1(s.re), chord),
        );
        if in_z == 0.0 { 1.0 } else { in_s / in_z }
    };
    match root {
        Root::Real(0.0) => one(0.0) * fs,
        Root::Real(_) => one(0.0) / s.re.abs(),
        Root::Pair(..) => one(s.im) * one(-s.im) / s.norm_sqr(),
    }
}

/// The magnitude of monic zeros over monic poles in z.
fn gain(roots: &[Vec<Root>; 2], omega: f64) -> f64 {
    let (sin, cos) = libm::sincos(omega);
    let square = |root: &Root| {
        let Complex { re, im } = root.place();
        let to = |im: f64| (cos - re) * (cos - re) + (sin - im) * (sin - im);
        if let Root::Real(_) = root {
            to(0.0)
        } else {
            to(im) * to(-im)
        }
    };
    let [zeros, poles] = roots
        .each_ref()
        .map(|all| all.iter().map(square).product::<f64>());
    libm::sqrt(zeros / poles)
}
