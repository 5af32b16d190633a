//! Filters stay right while they are switched and tuned.

use std::f64::consts::{PI, TAU};

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_plan::program::Linear;
use fastrand::Rng;

use crate::draw::{self, ALL_FORMATS, between, pick};
use crate::outline::outline;
use crate::{Ideal, attempt, build, clamp, largest, noise, request, rms, signal};

/// A preset, or a frequency in hertz.
#[derive(Clone, Copy, Debug)]
enum Setting {
    Preset(usize),
    F0(f64),
}

impl Setting {
    fn apply(self, built: &Built, machine: &mut Machine) {
        match self {
            Self::Preset(index) => machine.select(index),
            Self::F0(hz) => machine.set(0, request(built, hz).0),
        }
    }

    fn ideal(self, built: &Built) -> Ideal {
        match self {
            Self::Preset(index) => Ideal::at(built, index, None),
            Self::F0(hz) => Ideal::at(built, 0, Some(request(built, hz).1)),
        }
    }

    /// From the first preset or the bottom of the range at 0, to the last or the top at 1.
    fn at(built: &Built, share: f64) -> Self {
        match built.spec.knobs.first().map(|knob| knob.range.ends) {
            Some([low, high]) => Self::F0(low * (high / low).powf(share)),
            None => Self::Preset((share * (built.spec.presets.len() - 1) as f64).round() as usize),
        }
    }
}

/// The output, with the setting for each sample given by its number.
fn run(built: &Built, input: &[f64], mut setting: impl FnMut(usize) -> Setting) -> Vec<f64> {
    let mut machine = Machine::new(&built.kernel);
    let step = |(n, &x): (usize, &f64)| {
        setting(n).apply(built, &mut machine);
        machine.process(x)
    };
    input.iter().enumerate().map(step).collect()
}

/// A filter of any type that changes, slow enough to matter and quick enough to settle in a test.
pub fn live_keys(random: &mut Rng) -> String {
    let shape = |random: &mut Rng| match random.u8(..4) {
        0 => {
            let family = pick(
                random,
                &["'bessel'", "'chebyshev1', ripple_db = 1", "'butterworth'"],
            );
            let kind = pick(random, &["lowpass", "highpass"]);
            format!(
                "type = '{kind}', order = {}, family = {family}",
                random.u8(1..6)
            )
        }
        _ => {
            let mut keys = draw::cookbook(random);
            keys[1] = match random.u8(..5) {
                0 => format!("bw_hz = {}", between(random, 100.0, 2000.0)),
                _ => format!("q = {}", between(random, 0.3, 10.0)),
            };
            keys.join(", ")
        }
    };
    let format = pick(random, &ALL_FORMATS);
    if random.bool() {
        let low = between(random, 200.0, 5000.0).round();
        let high = (low * between(random, 1.2, 100.0)).min(23000.0).round();
        let shape = shape(random).replace(", ", "; ");
        return format!(
            "fs = 48000; format = '{format}'; {shape}; tune = {{ f0 = [{low}, {high}] }}"
        );
    }
    let presets = ["a", "b", "c"].map(|name| {
        let sections: Vec<String> = (0..pick(random, &[1, 1, 2]))
            .map(|_| {
                format!(
                    "{{ {}, f0 = {} }}",
                    shape(random),
                    between(random, 200.0, 23000.0)
                )
            })
            .collect();
        let gain = pick(random, &[0, 0, -12, 6]);
        format!(
            "{name} = {{ scale_db = {gain}, sections = [{}] }}",
            sections.join(", ")
        )
    });
    format!(
        "fs = 48000; format = '{format}'; presets = {{ {} }}",
        presets.join(", ")
    )
}

/// A few cascades are refused, whose sections all but cancel each other.
fn live_filter(random: &mut Rng, more_keys: &str) -> (String, Built) {
    let draws = (0..3).map(|_| live_keys(random) + more_keys);
    let mut built = draws.filter_map(|keys| attempt(&keys).ok().map(|built| (keys, built)));
    built.next().expect("three filters in a row were refused")
}

fn settling_time(built: &Built, settings: &[Setting]) -> usize {
    let times = settings
        .iter()
        .map(|setting| setting.ideal(built).time_constant());
    (times.fold(0.0, f64::max) * 30.0) as usize + 100
}

/// Panics unless the end of `output` is the ideal filter's, within the limits.
fn assert_rejoins(built: &Built, setting: Setting, input: &[f64], output: &[f64], about: &str) {
    let ideal = setting.ideal(built);
    let limits = built.plan.limits;
    let from = input.len() - 64;
    let allowed = limits.response * ideal.peak_gain() * largest(&input[from..])
        + limits.noise.map_or(1e-6, |rms| 1.5 * rms);
    let pairs = output.iter().zip(ideal.run(input)).skip(from);
    let errors: Vec<f64> = pairs.map(|(y, ideal)| y - clamp(built, ideal)).collect();
    assert!(
        rms(&errors) <= allowed,
        "{about}\n{}\n{} against {allowed}",
        outline(built),
        rms(&errors)
    );
}

#[test]
fn after_any_loud_sequence_of_changes_the_output_is_the_ideal_filters_again() {
    draw::repeat(120, 100, |random| {
        let (keys, built) = live_filter(random, "");
        let last = Setting::at(&built, random.f64());
        let (wild, calm) = (1500, settling_time(&built, &[last]).min(200_000));
        let (pumped, _) = Setting::at(&built, 0.5).ideal(&built).poles()[0];
        let (w, level) = (between(random, 0.01, PI), pick(random, &[0.0, 0.5, 0.98]));
        let input = signal(&built, wild + calm, 1.0, |n| match n < wild as f64 {
            true => (n * pumped + 0.1).sin().signum(),
            false => level * (n * w).sin(),
        });
        let (pattern, hold) = (random.u8(..3), random.usize(1..200));
        let output = run(&built, &input, |n| match pattern {
            _ if n >= wild => last,
            0 => Setting::at(&built, random.f64()),
            1 => Setting::at(&built, (n / hold % 2) as f64),
            _ => Setting::at(&built, 0.5 + 0.5 * (2.0 * pumped * n as f64).sin()),
        });
        assert!(largest(&output).is_finite());
        assert_rejoins(&built, last, &input, &output, &keys);
        Some(())
    });
}

#[test]
fn silence_follows_silence_while_the_changes_go_on() {
    draw::repeat(60, 100, |random| {
        let (keys, built) = live_filter(random, "");
        let ends = [0.0, 0.5, 1.0].map(|share| Setting::at(&built, share));
        let length = (2 * settling_time(&built, &ends)).min(100_000);
        let mut input = noise(&built, 300, 1.0);
        input.resize(length + 300, 0.0);
        let (pumped, _) = ends[1].ideal(&built).poles()[0];
        let is_random = random.bool();
        let output = run(&built, &input, |n| match is_random {
            true => Setting::at(&built, random.f64()),
            false => Setting::at(
                &built,
                0.5 + 0.5 * (2.0 * pumped.max(0.05) * n as f64).sin(),
            ),
        });
        let floor = built.plan.limits.noise.map_or(1e-6, |rms| 4.0 * rms);
        let left = largest(&output[length..]);
        assert!(left <= floor, "{keys}\n{}\n{left}", outline(&built));
        Some(())
    });
}

#[test]
fn every_setting_shortens_the_state() {
    draw::repeat(60, 90, |random| {
        let low = between(random, 0.5, 10000.0);
        let high = (low * between(random, 1.1, 3000.0)).min(pick(random, &[20000.0, 23990.0]));
        let keys = format!(
            "fs = 48000; format = '{}'; {}; response_error_db = -20; tune = {{ f0 = [{low:.3}, {high:.3}] }}",
            pick(random, &ALL_FORMATS),
            draw::cookbook(random).join("; ")
        );
        let built = attempt(&keys).ok()?;
        let mut machine = Machine::new(&built.kernel);
        for step in 0..=400 {
            let setting = Setting::at(&built, ((f64::from(step) + random.f64()) / 399.0).min(1.0));
            setting.apply(&built, &mut machine);
            let linear = Linear::of(
                &built.plan.runs[0].kernel.program,
                &machine.coefficients()[0],
            );
            assert!(linear.is_contractive(), "{keys} at {setting:?}");
        }
        Some(())
    });
}

/// The peak after one switch, over the larger of the input and the two peak gains.
fn measured_peak(built: &Built, [from, to]: [Setting; 2], w: f64) -> f64 {
    let gain = [from, to].map(|setting| setting.ideal(built).peak_gain());
    let level = 0.02 / largest(&[1.0, gain[0], gain[1]]);
    let [before, after] = [from, to].map(|setting| settling_time(built, &[setting]) / 3);
    // The filter is linear, so two phases give the peak for all of them.
    let [cos, sin] = [0.0, PI / 2.0].map(|phase| {
        let input = signal(built, before + after, level, |n| (w * n + phase).cos());
        run(built, &input, |n| if n < before { from } else { to })
    });
    let envelope: Vec<f64> = cos.iter().zip(sin).map(|(c, s)| c.hypot(s)).collect();
    largest(&envelope[before..]) / (0.02 * built.spec.format.full_scale())
}

#[test]
fn the_reported_switch_peak_is_the_worst_that_a_sine_finds() {
    draw::repeat(24, 80, |random| {
        let structure = pick(random, &["", "", "; structure = 'df1'"]);
        // A quiet sine would be lost in q15's rounding.
        let mut filters = std::iter::repeat_with(|| live_filter(random, structure));
        let (keys, built) = filters.find(|(keys, _)| !keys.contains("q15")).unwrap();
        let reported = built.plan.switch_peak.unwrap().most;
        let settings = [0.0, 0.5, 1.0].map(|share| Setting::at(&built, share));
        if settling_time(&built, &settings) > 20_000 || reported > 40.0 {
            return None;
        }
        let mut worst = 0.0;
        for [from, to] in [[0, 2], [2, 0], [0, 1], [1, 0], [1, 2], [2, 1]] {
            let pair = [settings[from], settings[to]];
            let poles = pair
                .iter()
                .flat_map(|setting| setting.ideal(&built).poles());
            let mut tones: Vec<f64> = poles.map(|(angle, _)| angle).collect();
            tones.extend([0.0, 0.03, 0.3, 1.0, 2.0, 2.8, PI, PI * random.f64()]);
            for w in tones {
                worst = f64::max(worst, measured_peak(&built, pair, w));
            }
        }
        assert!(
            (0.7 * reported..=1.02 * reported).contains(&worst),
            "{keys}\n{worst} against {reported}"
        );
        Some(())
    });
}

#[test]
fn usual_switches_are_quiet() {
    for format in ALL_FORMATS {
        for shape in [
            "type = 'highpass'; presets = { a = { f0 = 300 }, b = { f0 = 20 } }",
            "type = 'highpass'; f0 = 20; presets = { a = {}, b = { scale_db = -6 } }",
            "type = 'notch'; f0 = 500; presets = { a = { q = 20 }, b = { q = 1 } }",
            "type = 'lowpass'; q = 8; presets = { a = { f0 = 8000 }, b = { f0 = 50 } }",
            "f0 = 100; presets = { a = { type = 'lowpass' }, b = { type = 'highpass' } }",
            "type = 'lowpass'; presets = { open = { f0 = 23000 }, shut = { f0 = 200 } }",
            "type = 'notch'; bw_hz = 20; tune = { f0 = [100, 4000] }",
            "type = 'notch'; q = 5; tune = { f0 = [4000, 20000] }",
            "type = 'lowpass'; tune = { f0 = [20, 21800] }",
        ] {
            let built = build(&format!("fs = 48000; format = '{format}'; {shape}"));
            assert_eq!(built.warnings, [], "{format} {shape}");
            assert!(built.plan.switch_peak.unwrap().most <= 3.0);
        }
    }
}

#[test]
fn a_preset_that_only_inverts_leaves_no_transient() {
    for first in [
        "'bandpass', q = 2",
        "'lowshelf', gain_db = 9",
        "'notch', q = 2",
    ] {
        let sections = format!("{{ type = {first}, f0 = 300 }}, {{ type = 'lowpass', f0 = 500 }}");
        let built = build(&format!(
            "fs = 48000; sections = [{sections}]; presets = {{ a = {{}}, b = {{ invert = true }} }}"
        ));
        let input = signal(&built, 1500, 0.2, |n| (TAU * n / 160.0).sin());
        let switched = run(&built, &input, |n| Setting::Preset(usize::from(n >= 1000)));
        let inverted = run(&built, &input, |_| Setting::Preset(1));
        let gaps: Vec<f64> = switched.iter().zip(inverted).map(|(p, q)| p - q).collect();
        assert!(largest(&gaps[1000..]) < 1e-5, "{first}");
    }
}

#[test]
fn one_switch_under_a_loud_sine_does_not_latch() {
    for format in ["q15", "q31"] {
        for shape in [
            "type = 'highpass'; presets = { a = { f0 = 5000 }, b = { f0 = 50 } }",
            "type = 'highpass'; tune = { f0 = [50, 5000] }",
            "type = 'notch'; q = 1; presets = { a = { f0 = 5000 }, b = { f0 = 50 } }",
            "type = 'peaking'; q = 1; gain_db = 6; presets = { a = { f0 = 5000 }, b = { f0 = 50 } }",
        ] {
            let keys = format!("fs = 48000; format = '{format}'; {shape}");
            let built = build(&keys);
            let mut ends = [0.0, 1.0].map(|share| Setting::at(&built, share));
            if built.spec.is_tuned() {
                ends.reverse();
            }
            let input = signal(&built, 12_000, 0.5, |n| (TAU * 7000.0 / 48000.0 * n).sin());
            for at in 500..507 {
                let output = run(&built, &input, |n| ends[usize::from(n >= at)]);
                assert_rejoins(&built, ends[1], &input, &output, &keys);
            }
            for unsafe_form in ["structure = 'df1'", "precision = 'plain'; frac_bits = 29"] {
                let keys = format!("{keys}; {unsafe_form}").replace("q15", "q31");
                let says = |text: &str| {
                    build(&keys)
                        .warnings
                        .iter()
                        .any(|w| w.message.contains(text))
                };
                assert!(says("could latch") && says("times the signal"), "{keys}");
            }
        }
    }
}

#[test]
fn a_resonance_that_is_pumped_at_twice_its_frequency_stays_finite() {
    let keys = "fs = 48000; type = 'lowpass'; q = 5; f0 = 1000; tune = { f0 = [700, 1420] }";
    let peak = |built: &Built| {
        let swing = |n: usize| Setting::F0(1000.0 * (0.5 * (TAU * n as f64 / 24.0).sin()).exp2());
        let output = run(built, &noise(built, 20_000, 0.1), swing);
        output.iter().fold(0.0, |most: f64, y| most.max(y.abs()))
    };
    assert!(peak(&build(keys)) < 0.5);
    let direct = build(&format!("{keys}; structure = 'df1'"));
    assert!(peak(&direct) > 1e6 && direct.warnings[0].message.contains("diverge"));
}

#[test]
fn a_direct_form_that_changes_safely_gets_no_warning() {
    let keys = "fs = 48000; format = 'q15'; precision = 'plain'; type = 'lowpass'";
    let built = build(&format!(
        "{keys}; presets = {{ a = {{ f0 = 10000 }}, b = {{ f0 = 12000 }} }}"
    ));
    assert_eq!(built.warnings, []);
}
