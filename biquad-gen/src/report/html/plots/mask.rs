//! Each masked section's magnitude between the lines that it must not cross.

use biquad_model::analysis::decibels;

use super::sweep::Sweep;
use super::{Axis, Chart, ChartPoint, both};
use crate::report::model::{MaskReport, PresetReport};
use crate::report::response::gain;

/// For each mask, the whole of it and then its pass band.
pub fn charts(preset: &PresetReport) -> Vec<Chart> {
    let two = |mask: &MaskReport| {
        let (pass, stop) = (&mask.pass.bands_hz, &mask.stop.bands_hz);
        let ends = pass.iter().chain(stop).flatten().copied();
        let edges = ends.filter(|&hz| 0.0 < hz && hz < preset.fs / 2.0);
        let (low, high) = edges.fold((preset.fs, 0.0_f64), |(l, h), hz| (l.min(hz), h.max(hz)));
        // Room beyond the outer edges, to show the nearest lobes.
        let room = (high * high / (low * low)).clamp(1.02, 4.0);
        let room = if pass.len() + stop.len() == 2 {
            4.0
        } else {
            room
        };
        let sweep = Sweep::between(preset, [low / room, (high * room).min(preset.fs / 2.0)]);
        let (own, peak) = &mask.own;
        let curves = own.map(|own| sweep.trace(|w| decibels((gain(own, w) / peak).max(1e-30))));
        let lines = [
            lines(pass, 0.0, &sweep.axis),
            lines(pass, -mask.ripple_db, &sweep.axis),
            lines(stop, -mask.stop_db, &sweep.axis),
        ]
        .concat();
        let owner = match preset.written.len() {
            1 => String::new(),
            _ => format!(" of section {}", mask.spec_section + 1),
        };
        [
            ("Mask", [-mask.stop_db - 30.0, 0.0]),
            ("Pass band", [-1.5 * mask.ripple_db, 0.25 * mask.ripple_db]),
        ]
        .map(|(title, range)| {
            let (x, y) = (sweep.axis.clone(), Axis::around("dB", range));
            both(&format!("{title}{owner}"), x, y, &curves).curve("limit", "mask", &lines)
        })
    };
    preset.masks.iter().flat_map(two).collect()
}

fn lines(bands: &[[f64; 2]], db: f64, axis: &Axis) -> Vec<ChartPoint> {
    let line = |&[low, high]: &[f64; 2]| {
        [
            (low.max(axis.low), db),
            (high.min(axis.high), db),
            (high, f64::NAN),
        ]
    };
    bands.iter().flat_map(line).collect()
}
