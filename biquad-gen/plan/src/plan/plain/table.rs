//! How many segments the table behind `set_f0` has, which decides the interpolated coefficients.
//!
//! It has its own estimate of the error, so that the planner's can improve without changing it. No
//! figure that is reported comes from here.

use std::f64::consts::PI;

use biquad_model::analysis::{Transfer, largest, magnitude, pow2};

use crate::plan::assess::Spectra;
use crate::plan::tuning::{FittedCurves, Fitter, Result};
use crate::structure::Uncertain;

/// An error this large has stopped growing with the distance from the resonance, so a table that
/// does not lower it may still be getting closer.
const OFF_THE_RESONANCE: f64 = 0.3;

pub fn curves(fitter: &Fitter) -> Result<Option<FittedCurves>> {
    let start = &fitter.plan.presets[0];
    let exact = |section: &crate::plan::Quantized| Uncertain {
        transfer: section.transfer,
        tolerances: Vec::new(),
    };
    let mut sections: Vec<Uncertain> = start.sections.iter().map(exact).collect();
    let targets = fitter.targets(fitter.problem.filter.starting_values()[0])?;
    for (index, point) in targets.iter().enumerate() {
        sections[index].tolerances = fitter.uncertain(index, point).tolerances;
    }
    let least = estimate(fitter, &Transfer::of_stages(&start.ideal), &sections, 1.0);
    let mut best: Option<(FittedCurves, f64)> = None;
    for per_octave in fitter.sizes() {
        let curves = fitter.curves(per_octave)?;
        if !fitter.is_safe(&curves) {
            continue;
        }
        let error = worst(fitter, &curves)?.max(least);
        let is_enough = error <= fitter.plan.limits.response;
        if is_enough || best.as_ref().is_none_or(|(_, best)| error < 0.9 * best) {
            best = Some((curves, error));
        } else if per_octave > 6 && error < OFF_THE_RESONANCE {
            // Rounding dominates, and a larger table would only cost flash.
            break;
        }
        if is_enough {
            break;
        }
    }
    Ok(best.map(|(curves, _)| curves))
}

fn worst(fitter: &Fitter, curves: &FittedCurves) -> Result<f64> {
    let scale = curves.scale;
    let (count, per_octave) = (scale.segments, scale.per_octave());
    let is_checked = |&segment: &usize| {
        let within = segment % per_octave;
        segment < 2
            || segment + 4 >= count
            || within.is_multiple_of(per_octave.div_ceil(4))
            || within + 1 == per_octave
    };
    let inner = (0..count).filter(is_checked);
    let inner = inner.flat_map(|segment| [0.211, 0.5, 0.789].map(|t| segment as f64 + t));
    let ends = [3, 4, 5, 6, 8, 10, 60].map(|n| [pow2(-n), count as f64 - pow2(-n)]);
    let mut worst = 0.0;
    for position in inner.chain(ends.into_iter().flatten()) {
        let f0 = scale.slipped(scale.value(position));
        let stages = fitter.stages(f0)?;
        let points = curves.interpolated(position);
        let section = |(index, point): (usize, &Vec<f64>)| fitter.uncertain(index, point);
        let sections: Vec<Uncertain> = points.iter().enumerate().map(section).collect();
        worst = f64::max(
            worst,
            estimate(fitter, &Transfer::of_stages(&stages), &sections, 1.15),
        );
    }
    Ok(worst)
}

fn estimate(fitter: &Fitter, ideal: &[Transfer], sections: &[Uncertain], margin: f64) -> f64 {
    let built: Vec<Transfer> = sections.iter().map(|section| section.transfer).collect();
    let spectra = Spectra::new(ideal, Some(&built));
    let mut error = spectra.error_of(&built);
    let mut rounding = 0.0;
    for (index, section) in sections.iter().enumerate() {
        error += spectra.tolerance_of(index, section);
        if fitter.sample.is_float() {
            let own = float_rounding(&spectra, index, &section.transfer);
            rounding = libm::hypot(rounding, own * fitter.sample.unit_roundoff());
        }
    }
    margin * error + rounding / spectra.peak
}

/// A direct form's rounding, taken as white, as periodic and as constant: the worst of the three.
fn float_rounding(spectra: &Spectra, index: usize, section: &Transfer) -> f64 {
    let (points, biquad) = (&spectra.grid.points, section.biquad());
    let twice_squares = |coefficients: [f64; 3]| {
        2.0 * coefficients
            .iter()
            .map(|coefficient| coefficient * coefficient)
            .sum::<f64>()
    };
    let (forward, back) = (
        twice_squares(biquad.b),
        twice_squares([biquad.a[1], biquad.a[2], 0.7]),
    );
    let size = |(point, before): (_, &f64)| {
        let gain = magnitude(section.at(point));
        before * (forward + back * gain * gain).sqrt()
    };
    let sizes: Vec<f64> = points
        .iter()
        .zip(&spectra.before[index])
        .map(size)
        .collect();
    let path = spectra.over_poles(section, &spectra.after[index]);
    let white = largest(sizes.iter().copied()) * spectra.grid.noise_gain(&path);
    let periodic = |i: usize| sizes[i] * path[i] * (points[i].w.min(PI - points[i].w) / PI).sqrt();
    let constant = [0, points.len() - 1].map(|end| 1.5 * sizes[end] * path[end]);
    largest(
        (0..points.len())
            .map(periodic)
            .chain(constant)
            .chain([white]),
    )
}
