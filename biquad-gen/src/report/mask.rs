//! Holds each section that was given by a mask to that mask, with its coefficients as built.

use std::f64::consts::TAU;

use super::model::{Margin, MaskReport};
use super::response::gain;
use super::subject::{Subject, transfers};
use crate::analysis::{Grid, decibels};
use crate::spec::{Band, Mask, Shape};

// The ideal design touches its mask, so any rounding crosses it. These much are let pass.
/// A little more than an error of −60 dB; at most a tenth of the ripple.
const PASS_TOLERANCE_DB: f64 = 0.01;
const STOP_TOLERANCE_DB: f64 = 0.1;

impl Margin {
    pub fn is_met(&self) -> bool {
        self.margin_db.built >= -self.tolerance_db
    }
}

pub fn masks(subject: &Subject) -> Vec<MaskReport> {
    let sections = subject.preset.sections.iter().enumerate();
    sections
        .filter_map(|(index, section)| match (&section.mask, &section.shape) {
            (Some(mask), Shape::Classic(classic)) => {
                Some(judge(subject, index, mask, classic.order))
            }
            _ => None,
        })
        .collect()
}

fn judge(subject: &Subject, spec_section: usize, mask: &Mask, order: u32) -> MaskReport {
    let (fs, parts) = (subject.preset.fs, subject.parts.iter());
    let own = transfers(parts.filter(|part| part.ideal.origin == spec_section));
    let grid = Grid::new(own.ideal.iter().chain(&own.built).map(|s| s.a));
    let peak = grid.exact_peak(&own.ideal);
    let samples: Vec<f64> = grid.points.iter().map(|at| at.w / TAU * fs).collect();
    let margin = |bands_hz: Vec<[f64; 2]>, tolerance_db, room: &dyn Fn(f64) -> f64| {
        let worst = own.map(|sections| {
            let room = |hz| room(decibels((gain(sections, TAU * hz / fs) / peak).max(1e-30)));
            let each = bands_hz.iter().map(|&band| least(band, &samples, room));
            each.fold((f64::INFINITY, 0.0), lesser)
        });
        Margin {
            bands_hz,
            margin_db: worst.map(|worst| worst.0),
            worst_hz: worst.built.1,
            tolerance_db,
        }
    };
    let pass = margin(
        sides(mask.pass, fs).0,
        PASS_TOLERANCE_DB.min(mask.ripple_db / 10.0),
        &|db| (db + mask.ripple_db).min(-db),
    );
    let stop = margin(sides(mask.stop, fs).1, STOP_TOLERANCE_DB, &|db| {
        -mask.stop_db - db
    });
    MaskReport {
        spec_section,
        order,
        ripple_db: mask.ripple_db,
        stop_db: mask.stop_db,
        is_met: pass.is_met() && stop.is_met(),
        pass,
        stop,
        own: (own, peak),
    }
}

/// The frequencies on the passing side of these edges, and those on the other.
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
    let inside = samples.iter().copied().filter(|&hz| low < hz && hz < high);
    let all = [low, low].into_iter().chain(inside).chain([high, high]);
    let points: Vec<_> = all.map(|hz| (value(hz), hz)).collect();
    let refined = |three: &[(f64, f64)]| {
        let (mut low, mut high) = (three[0].1, three[2].1);
        for _ in 0..30 {
            let third = (high - low) / 3.0;
            match value(low + third) > value(high - third) {
                true => low += third,
                false => high -= third,
            }
        }
        lesser(three[1], (value(low), low))
    };
    let is_dip = |three: &&[(f64, f64)]| three[1].0 <= three[0].0.min(three[2].0);
    let dips = points.windows(3).filter(is_dip);
    dips.map(refined).fold(points[0], lesser)
}
