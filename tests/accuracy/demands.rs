//! A written depth, stop band, ripple or mask is met by the running kernel, or there is a warning.

use std::f64::consts::TAU;

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use num_complex::Complex64;

use crate::draw::{self, FORMATS, between, pick};
use crate::{attempt, build, realized, request, signal};

const NOTCH: &str = "fs = 1000; type = 'notch'; f0 = 50; q = 5; depth_db = 80";

fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

/// The gain of the coefficients that `machine` has now.
fn gain_db(built: &Built, machine: &Machine, hz: f64) -> f64 {
    let w = TAU * hz / built.spec.presets[0].fs;
    decibels(realized(built, machine.coefficients()).response(w).norm())
}

/// The least and the greatest gain in a band.
fn extremes_db(built: &Built, machine: &Machine, [low, high]: [f64; 2]) -> [f64; 2] {
    let filter = realized(built, machine.coefficients());
    let gains = (0..=2000).map(|step| {
        // The points crowd towards both edges, as the ripples do.
        let share = (f64::from(step) / 8000.0 * TAU).sin().powi(2);
        let hz = low + (high - low) * share;
        decibels(filter.response(TAU * hz / built.spec.presets[0].fs).norm())
    });
    gains.fold([f64::MAX, f64::MIN], |[least, most], gain| {
        [least.min(gain), most.max(gain)]
    })
}

fn says(built: &Built, key: &str) -> bool {
    (built.warnings.iter()).any(|warning| warning.message.contains(key))
}

#[test]
fn a_deep_notch_cuts_its_tone_by_the_depth() {
    for format in FORMATS {
        let built = build(&format!("format = '{format}'; {NOTCH}"));
        assert_eq!(built.warnings, []);
        assert!(gain_db(&built, &Machine::new(&built.kernel), 50.0) < -79.9);
        let input = signal(&built, 6000, 0.99, |n| (TAU * n / 20.0 + 0.3).sin());
        let tone = |samples: &[f64]| {
            let turned = |(n, x): (usize, &f64)| Complex64::from_polar(*x, TAU * n as f64 / 20.0);
            samples[2000..]
                .iter()
                .enumerate()
                .map(turned)
                .sum::<Complex64>()
                .norm()
        };
        // In q15, what is left of the tone is three steps high, and their rounding repeats with it.
        let cut = decibels(tone(&input) / tone(&crate::run(&built, &input)));
        assert!(cut > 79.5, "{format}: {cut}");
    }
}

#[test]
fn only_the_section_with_the_demand_pays_for_it() {
    let kernels = |depth: &str| {
        let built = build(&format!(
            "fs = 1000; format = 'q15'; response_error_db = -40; sections = [\
             {{ type = 'notch', f0 = 50, q = 5{depth} }}, {{ type = 'peaking', f0 = 200, q = 1, gain_db = 3 }}]"
        ));
        let mut runs: Vec<_> = (built.plan.presets[0].ideal.iter().zip(built.plan.runs))
            .map(|(stage, run)| (stage.origin, run.name, run.reason))
            .collect();
        runs.sort();
        runs
    };
    let (free, deep) = (kernels(""), kernels(", depth_db = 90"));
    assert!(
        deep[0].2.as_ref().unwrap().contains("depth_db = 90"),
        "{deep:?}"
    );
    assert_eq!(free[1].1, deep[1].1);
}

#[test]
fn what_cannot_be_met_is_a_warning_with_the_figure() {
    let plain = build(&format!("format = 'q15'; precision = 'plain'; {NOTCH}"));
    let depth = -gain_db(&plain, &Machine::new(&plain.kernel), 50.0);
    let figure = format!("a depth of only {depth:.1} dB at 50 Hz (depth_db = 80)");
    assert!(says(&plain, &figure), "{:?}", plain.warnings);
    // A setter that works in f32 cannot place so deep a null.
    let tuned = NOTCH.replace("80", "200; tune = { f0 = [50, 51] }");
    assert!(says(
        &build(&tuned),
        "the best f32 kernel leaves `x` with a depth of only"
    ));
}

#[test]
fn every_harmonic_of_every_preset_has_its_depth() {
    draw::repeat(120, 85, |random| {
        let [eu, us] = [(); 2].map(|()| between(random, 2.0, 45.0));
        let (depth, count) = (random.u8(20..=100), pick(random, &[1, 1, 3, 10]));
        let harmonics: Vec<u8> = (1..=count).collect();
        let presets = format!("; presets = {{ eu = {{}}, us = {{ f0 = {us} }} }}");
        let keys = format!(
            "fs = 1000; format = '{}'; type = 'notch'; f0 = {eu}; q = {}; depth_db = {depth}; \
             harmonics = {harmonics:?}{}{}",
            pick(random, &FORMATS),
            between(random, 2.0, 30.0),
            pick(random, &["", &presets]),
            draw::structure(random)
        );
        let built = attempt(&keys)
            .ok()
            .filter(|built| !says(built, "depth_db"))?;
        let mut machine = Machine::new(&built.kernel);
        for (preset, f0) in [eu, us][..built.spec.presets.len()].iter().enumerate() {
            machine.select(preset);
            for &harmonic in &harmonics {
                let gain = gain_db(&built, &machine, f64::from(harmonic) * f0);
                assert!(gain <= 0.1001 - f64::from(depth), "{keys}\n{gain}");
            }
        }
        Some(())
    });
}

#[test]
fn deep_masks_are_met() {
    draw::repeat(120, 90, |random| {
        let low = between(random, 20.0, 8000.0);
        let high = low * between(random, 1.5, 2.5);
        let (kind, pass, stop) = match random.u8(..3) {
            0 => ("lowpass", [0.0, low], [high, 24000.0]),
            _ => ("highpass", [high, 24000.0], [0.0, low]),
        };
        let edges = if kind == "lowpass" {
            [low, high]
        } else {
            [high, low]
        };
        let (ripple, depth) = (between(random, 0.02, 1.0), f64::from(random.u8(60..=100)));
        let keys = format!(
            "fs = 48000; format = '{}'; type = '{kind}'; family = '{}'; f_pass = {}; f_stop = {}; \
             ripple_db = {ripple}; stop_db = {depth}",
            pick(random, &["q15", "q15", "f32"]),
            pick(random, &["elliptic", "chebyshev1", "chebyshev2"]),
            edges[0],
            edges[1]
        );
        let built = attempt(&keys)
            .ok()
            .filter(|built| built.warnings.is_empty())?;
        let machine = Machine::new(&built.kernel);
        let ([least, most], [_, leak]) = (
            extremes_db(&built, &machine, pass),
            extremes_db(&built, &machine, stop),
        );
        let tolerance = 1.001 * (ripple / 10.0).min(0.01);
        assert!(leak <= 0.1001 - depth, "{keys}\n{leak}");
        assert!(
            -ripple - tolerance <= least && most <= tolerance,
            "{keys}\n{least} {most}"
        );
        Some(())
    });
}

#[test]
fn the_stop_band_of_a_filter_with_an_order_is_met() {
    draw::repeat(120, 90, |random| {
        let (f0, depth) = (
            between(random, 50.0, 20000.0),
            f64::from(random.u8(50..=100)),
        );
        let (kind, band) = pick(
            random,
            &[("lowpass", [f0, 24000.0]), ("highpass", [0.0, f0])],
        );
        let keys = format!(
            "fs = 48000; format = 'q15'; type = '{kind}'; family = 'chebyshev2'; order = {}; f0 = {f0}; stop_db = {depth}",
            random.u8(4..=10)
        );
        let built = attempt(&keys)
            .ok()
            .filter(|built| built.warnings.is_empty())?;
        let [_, leak] = extremes_db(&built, &Machine::new(&built.kernel), band);
        assert!(leak <= 0.1001 - depth, "{keys}\n{leak}");
        Some(())
    });
}

#[test]
fn a_stop_band_that_is_hardly_wider_than_its_null_is_found() {
    let keys = "fs = 8000; format = 'q15'; type = 'bandstop'; family = 'elliptic'; order = 1; \
                f_low = 50; f_high = 70; ripple_db = 0.5; stop_db = 60";
    assert_eq!(build(keys).warnings, []);
    assert!(says(
        &build(&format!("{keys}; precision = 'plain'")),
        "stop_db = 60"
    ));
}

#[test]
fn a_tuned_section_meets_its_demand_at_any_setting() {
    draw::repeat(24, 80, |random| {
        let (low, depth) = (
            between(random, 40.0, 400.0).round(),
            f64::from(random.u8(30..=70)),
        );
        let high = (low * between(random, 1.5, 8.0)).round();
        let is_notch = random.u8(..4) > 0;
        let shape = match is_notch {
            true => format!(
                "type = 'notch'; q = {}; depth_db",
                between(random, 1.0, 10.0)
            ),
            false => "type = 'highpass'; family = 'chebyshev2'; order = 4; stop_db".to_owned(),
        };
        let keys = format!(
            "fs = 8000; format = '{}'; {shape} = {depth}; tune = {{ f0 = [{low}, {high}] }}",
            pick(random, &FORMATS)
        );
        let built = attempt(&keys).ok().filter(|built| !says(built, "_db = "))?;
        let mut machine = Machine::new(&built.kernel);
        for _ in 0..if is_notch { 1000 } else { 50 } {
            let (request, hz) = request(&built, low + (high - low) * random.f64());
            machine.set(0, request);
            let leak = match is_notch {
                true => gain_db(&built, &machine, hz),
                false => extremes_db(&built, &machine, [0.0, hz])[1],
            };
            assert!(leak <= 0.1 - depth, "{keys}\n{leak} at {hz}");
        }
        Some(())
    });
    let plain = build(&format!(
        "{NOTCH}; precision = 'plain'; tune = {{ f0 = [20, 400] }}"
    ));
    assert!(says(&plain, "depth_db = 80"), "{:?}", plain.warnings);
}
