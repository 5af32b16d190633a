//! Equalizers that are set at run time: lists of f0, types, depth, and presets beside knobs.

use std::f64::consts::TAU;

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use fastrand::Rng;

use crate::draw::{self, ALL_FORMATS, FORMATS, between, pick};
use crate::knobs::{assert_within_figures, ideal, random_values, set, turn};
use crate::{Ideal, build, largest, noise, realized, request, response_error, rms, signal};

const TYPES: [&str; 10] = [
    "peaking",
    "lowshelf",
    "highshelf",
    "lowpass",
    "highpass",
    "notch",
    "off",
    "bandpass",
    "bandpass_skirt",
    "allpass",
];

/// Two curves and a bypass, beside a treble knob.
pub const BESIDE: &str = "fs = 48000; presets = { \
    europe = { sections = [{ type = 'deemphasis', tau_us = 50 }, \
        { name = 'treble', type = 'highshelf', f0 = 5000, tune = { gain_db = [-9, 9] } }] }, \
    america = { scale_db = -3, sections = [{ type = 'deemphasis', tau_us = 75 }, \
        { name = 'treble', type = 'highshelf', f0 = 4000, tune = { gain_db = [-9, 9] } }] }, \
    off = { sections = [] } }";

/// Bands with the knobs f0, Q, gain and type, in that order.
fn bands(count: usize, types: &[&str]) -> String {
    let f0: Vec<usize> = (0..count).map(|at| 100 + 150 * at).collect();
    format!(
        "fs = 48000; sections = [{{ name = 'band', f0 = {f0:?}, tune = {{ type = {types:?}, \
         f0 = [20, 20000], q = [0.3, 10], gain_db = [-12, 12] }} }}]"
    )
}

/// With the types that an app offers.
pub fn parametric(count: usize) -> String {
    bands(count, &TYPES[..7])
}

#[test]
fn each_type_is_the_section_that_is_written_with_it() {
    for format in ALL_FORMATS {
        let built = build(&format!(
            "format = '{format}'; glide_ms = 0; {}",
            bands(1, &TYPES)
        ));
        let (mut machine, mut random) = (Machine::new(&built.kernel), Rng::with_seed(1));
        for _ in 0..draw::cases(120) {
            let values = random_values(&built, &mut random);
            let [f0, q, gain, kind] = values[..] else {
                panic!("{values:?}")
            };
            let keys = match TYPES[kind as usize] {
                "off" => "type = 'raw'; b = [1]; a = [1]".to_owned(),
                kind if TYPES[..3].contains(&kind) => {
                    format!("type = '{kind}'; f0 = {f0}; q = {q}; gain_db = {gain}")
                }
                kind => format!("type = '{kind}'; f0 = {f0}; q = {q}"),
            };
            let mut wanted = Ideal::new(&build(&format!("fs = 48000; format = 'f64'; {keys}")));
            // This only adds the frequencies around the band's poles to the comparison.
            let poles = ideal(&built, 0, &values).sections[0].1;
            wanted.sections.push((poles, poles));
            turn(&built, &mut machine, &values);
            let error = response_error(&built, machine.coefficients(), &wanted);
            assert!(
                error <= built.worst().coefficient_error + 1e-9,
                "{format} {keys}: {error}"
            );
        }
    }
}

/// The most gain of a leading or a trailing part of the cascade.
fn boost(whole: &Ideal) -> f64 {
    let peak = |sections: &[_]| {
        Ideal {
            sections: sections.to_vec(),
            state: Vec::new(),
        }
        .peak_gain()
    };
    let parts =
        (0..whole.sections.len()).flat_map(|at| [&whole.sections[..=at], &whole.sections[at..]]);
    parts.map(peak).fold(1.0, f64::max)
}

/// The gain that an error counts against: the peak, also with any one band off, and at least one.
fn reference(whole: &Ideal) -> f64 {
    let without = |off: usize| {
        let kept = whole
            .sections
            .iter()
            .enumerate()
            .filter(|(at, _)| *at != off);
        let sections = kept.map(|(_, section)| *section).collect();
        Ideal {
            sections,
            state: Vec::new(),
        }
        .peak_gain()
    };
    (0..=whole.sections.len()).map(without).fold(1.0, f64::max)
}

#[test]
fn ten_bands_of_any_type_keep_their_figures_where_they_remove_what_others_boost() {
    for format in FORMATS {
        let built = build(&format!(
            "format = '{format}'; glide_ms = 20; {}",
            parametric(10)
        ));
        assert!(
            built
                .warnings
                .iter()
                .all(|one| one.message.contains("thump"))
        );
        assert!(built.plan.runs.len() <= 3);
        let worst = built.worst();
        draw::repeat(48, 20, |random| {
            let (f0, q) = (
                pick(random, &[20.0, 300.0, 20000.0]),
                pick(random, &[0.3, 10.0]),
            );
            let band = |at: usize| {
                let (kind, gain) = match at {
                    0 | 1 | 8 | 9 => (0, pick(random, &[12.0, 11.9, 0.0])),
                    _ => (
                        pick(random, &[0, 3, 4, 5, 5, 6, 6, 6]),
                        pick(random, &[0.0, -12.0]),
                    ),
                };
                let f0 = request(
                    &built,
                    (f0 * between(random, 0.998, 1.002)).clamp(20.0, 20000.0),
                )
                .1;
                [f0, pick(random, &[q, 0.3]), gain, f64::from(kind)]
            };
            let values: Vec<f64> = (0..10).flat_map(band).collect();
            let wanted = ideal(&built, 0, &values);
            (boost(&wanted) <= 10f64.powf(1.2)).then_some(())?;
            let (mut machine, gain) = (Machine::new(&built.kernel), reference(&wanted));
            turn(&built, &mut machine, &values);
            machine.prime(0.0);
            let error =
                response_error(&built, machine.coefficients(), &wanted) * wanted.peak_gain();
            assert!(
                error <= worst.coefficient_error * gain,
                "{format} {values:?}: {error}"
            );

            let level = 0.9 / wanted.peak_gain().max(1.0) / 2.0;
            let mut samples = signal(&built, 4000, level, |n| {
                (TAU * f0 / 48000.0 * n + 0.1).sin()
            });
            let allowed = worst.response_error() * gain * rms(&samples) + worst.noise();
            let wanted = wanted.run(&samples);
            machine.process_in_place(&mut samples);
            let errors: Vec<f64> = samples.iter().zip(wanted).map(|(y, w)| y - w).collect();
            assert!(
                rms(&errors) <= allowed,
                "{format} {values:?}: {}",
                rms(&errors)
            );
            Some(())
        });
    }
}

#[test]
fn a_type_that_is_not_listed_for_a_section_changes_nothing() {
    for format in ALL_FORMATS {
        let built = build(&format!(
            "fs = 48000; format = '{format}'; glide_ms = 1; sections = [\
             {{ name = 'a', f0 = 900, tune = {{ type = ['notch', 'off'] }} }}, \
             {{ name = 'b', f0 = 900, tune = {{ type = ['lowpass', 'highpass'] }} }}]"
        ));
        let mut machine = Machine::new(&built.kernel);
        let start = machine.coefficients().to_vec();
        for (knob, kind) in [(0, 2.0), (0, 3.0), (1, 0.0), (1, 4.0), (0, 257.0), (1, 4e9)] {
            machine.set(knob, kind);
            assert!(
                machine.coefficients() == start && !machine.is_gliding(),
                "{format} {knob} {kind}"
            );
        }
        machine.set(1, 3.0);
        assert!(machine.coefficients() != start && machine.is_gliding());
    }
}

fn assert_transparent(built: &Built, machine: &mut Machine) {
    machine.process_in_place(&mut noise(built, 2000, 0.5));
    let input = noise(built, 300, 0.5);
    let errors: Vec<f64> = input.iter().map(|&x| machine.process(x) - x).collect();
    let allowed = built.worst().noise() + 1e-6 * largest(&input);
    assert!(
        rms(&errors) <= allowed,
        "{}: {}",
        built.spec.format.name(),
        rms(&errors)
    );
}

#[test]
fn bands_that_are_off_pass_the_signal() {
    for format in ALL_FORMATS {
        let built = build(&format!(
            "format = '{format}'; glide_ms = 20; {}",
            parametric(3)
        ));
        let mut machine = Machine::new(&built.kernel);
        let mut values = random_values(&built, &mut Rng::with_seed(2));
        values
            .iter_mut()
            .skip(3)
            .step_by(4)
            .for_each(|kind| *kind = 6.0);
        turn(&built, &mut machine, &values);
        assert_transparent(&built, &mut machine);
    }
}

#[test]
fn a_list_of_f0_is_the_same_as_its_sections_written_out() {
    let band = |name: &str, f0: &str| {
        format!(
            "{{ name = '{name}', type = 'peaking', f0 = {f0}, q = 2, tune = {{ gain_db = [-9, 9] }} }}"
        )
    };
    let written = [band("a", "100"), band("b", "900"), band("c", "7000")].join(", ");
    for format in ALL_FORMATS {
        let [listed, written] = [&band("band", "[100, 900, 7000]"), &written].map(|sections| {
            let built = build(&format!(
                "fs = 48000; format = '{format}'; glide_ms = 1; sections = [{sections}]"
            ));
            let (mut machine, mut samples) = (Machine::new(&built.kernel), noise(&built, 200, 0.2));
            turn(&built, &mut machine, &[-9.0, 2.5, 7.0]);
            machine.process_in_place(&mut samples);
            samples
        });
        assert_eq!(listed, written, "{format}");
    }
}

#[test]
fn a_depth_knob_fades_a_notch_out() {
    for format in ALL_FORMATS {
        let keys = format!(
            "fs = 1000; format = '{format}'; type = 'notch'; q = 3; \
             tune = {{ f0 = [80, 200], depth_db = [0, 40] }}"
        );
        let comb = format!("{keys}; harmonics = [1, 2, 3]");
        assert_within_figures(&comb, &build(&comb), &mut Rng::with_seed(3));
        let built = build(&keys);
        let mut machine = Machine::new(&built.kernel);
        for depth in [40.0, 12.5, 3.0, 0.0] {
            turn(&built, &mut machine, &[100.0, depth]);
            let gain = realized(&built, machine.coefficients()).response(TAU / 10.0);
            let db = 20.0 * gain.norm().log10();
            assert!((db + depth).abs() < 0.01, "{format} {depth}: {db}");
        }
        assert_transparent(&built, &mut machine);
    }
}

#[test]
fn knobs_keep_their_values_across_presets_and_a_bypass() {
    for format in ALL_FORMATS {
        let keys = format!("format = '{format}'; glide_ms = 0; {BESIDE}");
        let built = build(&keys);
        assert_within_figures(&keys, &built, &mut Rng::with_seed(4));
        let mut machine = Machine::new(&built.kernel);
        machine.select(2);
        set(&built, &mut machine, 0, 6.0);
        assert_transparent(&built, &mut machine);
        for (preset, tau, f0, scale) in [(1, 75, 4000, -3), (0, 50, 5000, 0)] {
            let wanted = build(&format!(
                "fs = 48000; format = 'f64'; scale_db = {scale}; sections = [{{ type = 'deemphasis', \
                 tau_us = {tau} }}, {{ type = 'highshelf', f0 = {f0}, gain_db = 6 }}]"
            ));
            machine.select(preset);
            let error = response_error(&built, machine.coefficients(), &Ideal::new(&wanted));
            assert!(
                error <= built.plan.limits.response,
                "{format} {preset}: {error}"
            );
        }
    }
}
