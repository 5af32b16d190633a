//! What `depth_db`, `stop_db` and `ripple_db` demand of a section's gain, and whether rounded
//! coefficients meet it.
//!
//! The response limit cannot stand in for these. It is a share of the peak gain, so a deep notch
//! or stop band can fill up well within it.

use std::f64::consts::TAU;
use std::fmt;

use super::Stage;
use crate::analysis::{Grid, Poly, Transfer, bisect, decibels, dip, gain};
use crate::filter::{Band, Cookbook, Family, Preset, Section, Shape};
use crate::number::{decimal, figure};
use crate::sort::Sort;

// The ideal design touches the levels that it was asked for, so any rounding crosses them. These
// tolerances allow for that.
/// In the pass band it is a little more than an error of −60 dB causes, and at most a tenth of the
/// ripple.
const PASS_TOLERANCE_DB: f64 = 0.01;
const STOP_TOLERANCE_DB: f64 = 0.1;

/// A key and its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// The gain at the centre of a notch is at least this many decibels down.
    Depth(f64),
    /// So is the gain throughout the stop band.
    Stop(f64),
    /// The gain in the pass band lies between 0 dB and this many decibels down.
    Ripple(f64),
}

#[derive(Clone, Debug)]
pub struct Demand {
    /// Its place among the sections as written.
    pub section: usize,
    pub level: Level,
    /// Where it applies.
    pub bands_hz: Vec<[f64; 2]>,
    /// The gain of the section's biquads that stands for 0 dB.
    pub unity: f64,
    fs: f64,
    /// Frequencies in hertz that resolve the section's response.
    samples: Vec<f64>,
}

/// The gain where it comes nearest to breaking a demand, or breaks it most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub section: usize,
    pub level: Level,
    pub hz: f64,
    pub gain_db: f64,
}

impl Level {
    pub fn key(self) -> (&'static str, f64) {
        match self {
            Self::Depth(db) => ("depth_db", db),
            Self::Stop(db) => ("stop_db", db),
            Self::Ripple(db) => ("ripple_db", db),
        }
    }

    pub fn tolerance_db(self) -> f64 {
        match self {
            Self::Ripple(db) => PASS_TOLERANCE_DB.min(db / 10.0),
            _ => STOP_TOLERANCE_DB,
        }
    }

    /// Negative if the gain is beyond the level.
    fn margin_db(self, gain_db: f64) -> f64 {
        match self {
            Self::Depth(db) | Self::Stop(db) => -db - gain_db,
            Self::Ripple(db) => (gain_db + db).min(-gain_db),
        }
    }
}

impl Reading {
    pub fn margin_db(&self) -> f64 {
        self.level.margin_db(self.gain_db)
    }

    /// How far the gain is beyond the level, in tolerances.
    pub fn excess(&self) -> f64 {
        -self.margin_db() / self.level.tolerance_db()
    }

    pub fn is_met(&self) -> bool {
        self.excess() <= 1.0
    }
}

/// Completes "... would leave" and "... has".
impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (gain, down) = (self.gain_db, -self.gain_db);
        match self.level {
            Level::Depth(_) => write!(f, "a depth of only {down:.1} dB"),
            Level::Stop(_) => write!(f, "a stop band only {down:.1} dB down"),
            Level::Ripple(_) => write!(f, "a pass band at {} dB", decimal(gain, 4, 1e-9..1e12)),
        }?;
        let ((key, db), hz) = (self.level.key(), decimal(self.hz, 5, 1e-6..1e12));
        write!(f, " at {hz} Hz ({key} = {})", figure(db))
    }
}

impl Demand {
    /// The demands of one written section, the pass band's first. `stages` are the ideal biquads of the
    /// whole preset, in any order and with the overall gain in any of them.
    pub fn of(preset: &Preset, section: usize, stages: &[Stage]) -> Vec<Self> {
        let (written, fs) = (&preset.sections[section], preset.fs);
        let levels = levels(written);
        if levels.is_empty() {
            return Vec::new();
        }
        let own = stages.iter().filter(|stage| stage.origin == section);
        let ideal = Transfer::of_stages(own);
        let (unity, samples) = match &written.shape {
            Shape::Cookbook(_) => (gain(&ideal, 0.0), Vec::new()),
            _ => {
                let grid = Grid::for_cascade(&ideal);
                // A narrow stop band can lie between two points of the grid, but it has a null.
                let null = |b: Poly| 2.0 * libm::atan((b.dc / b.nyquist).sqrt());
                let nulls = ideal
                    .iter()
                    .map(|one| null(one.b))
                    .filter(|w| w.is_finite());
                let all = grid.points.iter().map(|point| point.w).chain(nulls);
                let mut samples: Vec<f64> = all.map(|w| w / TAU * fs).collect();
                samples.order_by(f64::total_cmp);
                samples.dedup();
                (grid.exact_peak(&ideal), samples)
            }
        };
        let demand = |level| {
            let mut demand = Self {
                section,
                level,
                bands_hz: Vec::new(),
                unity,
                fs,
                samples: samples.clone(),
            };
            demand.bands_hz = match (&written.shape, written.mask, level) {
                (Shape::Cookbook(notch), ..) => centres(written, notch, fs),
                (_, Some(mask), Level::Ripple(_)) => sides(mask.pass, fs).0,
                (_, Some(mask), _) => sides(mask.stop, fs).1,
                _ => demand.bands_that_meet_it(&ideal),
            };
            demand
        };
        let all = levels.into_iter().map(demand);
        all.filter(|demand| !demand.bands_hz.is_empty()).collect()
    }

    /// Reads the gain of `built`, which has one biquad for each of `stages`. The stages tell which of
    /// them belong to this section.
    pub fn read(&self, stages: &[Stage], built: &[Transfer]) -> Reading {
        let all = stages.iter().zip(built);
        let own = all.filter(|(stage, _)| stage.origin == self.section);
        let own: Vec<Transfer> = own.map(|(_, biquad)| *biquad).collect();
        let margin = |hz| self.level.margin_db(self.gain_db(&own, hz));
        let each = (self.bands_hz.iter()).map(|&band| least(band, &self.samples, margin));
        let (_, hz) = each.reduce(lesser).unwrap_or_default();
        Reading {
            section: self.section,
            level: self.level,
            hz,
            gain_db: self.gain_db(&own, hz),
        }
    }

    fn gain_db(&self, biquads: &[Transfer], hz: f64) -> f64 {
        decibels((gain(biquads, TAU * hz / self.fs) / self.unity).max(1e-30))
    }

    /// With an `order`, the spec gives at most one band's edges. The design decides the other's.
    fn bands_that_meet_it(&self, ideal: &[Transfer]) -> Vec<[f64; 2]> {
        let slack = 1e-3 * self.level.tolerance_db();
        let meets = |hz: f64| self.level.margin_db(self.gain_db(ideal, hz)) >= -slack;
        let hz = &self.samples;
        let met: Vec<usize> = (0..hz.len()).filter(|&at| meets(hz[at])).collect();
        let band = |run: &[usize]| {
            let (first, last) = (run[0], run[run.len() - 1]);
            [
                bisect(hz[first], hz[first.saturating_sub(1)], meets),
                bisect(hz[last], hz[(last + 1).min(hz.len() - 1)], meets),
            ]
        };
        met.chunk_by(|p, q| p + 1 == *q).map(band).collect()
    }
}

fn levels(section: &Section) -> Vec<Level> {
    use Level::*;
    match (&section.shape, section.mask) {
        (_, Some(mask)) => vec![Ripple(mask.ripple_db), Stop(mask.stop_db)],
        (Shape::Cookbook(notch), _) => notch.depth_db.map(Depth).into_iter().collect(),
        (Shape::Classic(classic), _) => match classic.family {
            Family::Chebyshev1 { ripple_db } => vec![Ripple(ripple_db)],
            Family::Chebyshev2 { stop_db } => vec![Stop(stop_db)],
            Family::Elliptic { ripple_db, stop_db } => vec![Ripple(ripple_db), Stop(stop_db)],
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// A band of no width at each harmonic that has not begun to fade.
fn centres(section: &Section, notch: &Cookbook, fs: f64) -> Vec<[f64; 2]> {
    let dropping = section.dropping(fs);
    let is_whole = |&(at, harmonic): &(usize, f64)| {
        harmonic * notch.f0 <= Section::FADE[0] * fs || !dropping.contains(&(at, harmonic))
    };
    let whole = notch.harmonics.iter().copied().enumerate().filter(is_whole);
    whole
        .map(|(_, harmonic)| [harmonic * notch.f0; 2])
        .collect()
}

/// Returns the bands on the passing side of these edges, and the bands on the other side.
fn sides(edges: Band, fs: f64) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
    let (below, above) = (|hz| [0.0, hz], |hz| [hz, fs / 2.0]);
    match edges {
        Band::Lowpass(hz) => (vec![below(hz)], vec![above(hz)]),
        Band::Highpass(hz) => (vec![above(hz)], vec![below(hz)]),
        Band::Bandpass(low, high) => (vec![[low, high]], vec![below(low), above(high)]),
        Band::Bandstop(low, high) => (vec![below(low), above(high)], vec![[low, high]]),
    }
}

fn lesser(p: (f64, f64), q: (f64, f64)) -> (f64, f64) {
    if q.0 < p.0 { q } else { p }
}

/// The least value in a band and its frequency, by a search around each dip among the samples.
fn least([low, high]: [f64; 2], samples: &[f64], value: impl Fn(f64) -> f64) -> (f64, f64) {
    if low == high {
        return (value(low), low);
    }
    let inside = samples.iter().copied().filter(|&hz| low < hz && hz < high);
    let all = [low, low].into_iter().chain(inside).chain([high, high]);
    let points: Vec<_> = all.map(|hz| (value(hz), hz)).collect();
    let refined = |three: &[(f64, f64)]| {
        let hz = dip(three[0].1, three[2].1, &value);
        lesser(three[1], (value(hz), hz))
    };
    let is_dip = |three: &&[(f64, f64)]| three[1].0 <= three[0].0.min(three[2].0);
    let dips = points.windows(3).filter(is_dip);
    dips.map(refined).fold(points[0], lesser)
}
