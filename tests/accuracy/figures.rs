//! Every figure that is printed holds against inputs chosen to beat it.

use std::f64::consts::{PI, TAU};

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_plan::plan::{error_bound, float_error_bound};
use fastrand::Rng;

use crate::draw::{self, ALL_FORMATS, between, pick};
use crate::outline::outline;
use crate::{
    Ideal, attempt, build, errors, largest, noise, request, rms, run, signal, unless_beyond_reach,
};

/// One period of each signal that makes roundings conspire, within ±1.
fn periods(built: &Built, random: &mut Rng) -> Vec<Vec<f64>> {
    let lsb = 1.0 / built.spec.format.full_scale();
    let mut periods: Vec<Vec<f64>> = Vec::new();
    for period in 1..=8 {
        // Just above a power of two, a float's rounding is at its largest.
        let level = pick(random, &[0.5001, 0.7, 0.2501, 0.999, 0.013]);
        let (phase, turns) = (
            TAU * random.f64(),
            f64::from(random.u8(1..=(period / 2).max(1))),
        );
        let tone = |n| level * (TAU * turns * f64::from(n) / f64::from(period) + phase).cos();
        periods.push((0..period).map(tone).collect());
    }
    if built.spec.format.is_fixed() {
        let level = (random.f64() * 0.1 / lsb).round();
        periods.push(vec![level * lsb, (level + 1.0) * lsb]);
        periods.push(vec![lsb, 0.0, 0.0]);
    }
    periods
}

/// As `errors`, for f64, whose figures are as small as the rounding of `Ideal` itself. So the ideal
/// filter runs on pairs of f64.
fn fine_errors(built: &Built, input: &[f64]) -> Vec<f64> {
    let two_sum = |p: f64, q: f64| [p + q, (p - (p + q - (p + q - p))) + (q - (p + q - p))];
    let mut ideal: Vec<[f64; 2]> = input.iter().map(|&x| [x, 0.0]).collect();
    for (b, a) in Ideal::new(built).sections {
        let [mut x1, mut x2, mut y1, mut y2] = [[0.0; 2]; 4];
        for x in &mut ideal {
            let (mut sum, mut lost) = (0.0, 0.0);
            for (c, [high, low]) in [(b[0], *x), (b[1], x1), (b[2], x2), (-a[1], y1), (-a[2], y2)] {
                let [next, carry] = two_sum(sum, c * high);
                (sum, lost) = (next, lost + carry + c.mul_add(high, -c * high) + c * low);
            }
            (x2, x1, y2, y1) = (x1, *x, y1, two_sum(sum, lost));
            *x = y1;
        }
    }
    let pairs = run(built, input).into_iter().zip(ideal);
    pairs.map(|(y, [high, low])| y - high - low).collect()
}

fn assert_figures_hold(keys: &str, built: &Built, periods: &[Vec<f64>], most_samples: f64) {
    let figures = built.plan.presets[0].figures;
    let settling = 25.0 * Ideal::new(built).time_constant();
    let length = (settling.clamp(1680.0, most_samples) as usize).next_multiple_of(1680);
    // Saturating state is no part of the figures.
    let is_linear = built.plan.presets[0].never_clips() || !built.spec.format.is_fixed();
    let level = if is_linear {
        1.0
    } else {
        0.1 / figures.peak.max(1.0)
    };
    for period in periods {
        let input = signal(built, length, level, |n| period[n as usize % period.len()]);
        let errors = match built.spec.format.name() {
            "f64" => fine_errors(built, &input),
            _ => errors(built, &input),
        };
        let from = if settling <= most_samples {
            length - 840
        } else {
            0
        };
        let limit = figures.response_error() * figures.peak * rms(&input[from..]) + figures.noise();
        assert!(
            rms(&errors[from..]) <= limit * (1.0 + 1e-6),
            "{keys}\n{}\n{} against {limit} on {period:?}",
            outline(built),
            rms(&errors[from..])
        );
    }
}

#[test]
fn no_periodic_input_beats_the_response_and_noise_figures() {
    let is_long = std::env::var("BIQUAD_FUZZ_SECONDS").is_ok();
    draw::repeat(200, 85, |random| {
        let kind = match random.u8(..5) {
            0 => "; precision = 'plain'",
            _ => draw::structure(random),
        };
        let format = pick(random, &ALL_FORMATS);
        let keys = format!("{}; format = '{format}'{kind}", draw::filter(random));
        let built = attempt(&keys).ok()?;
        // Errors as large as the signal make a plain filter clip by themselves.
        let figures = built.plan.presets[0].figures;
        let is_sound = figures.response_error() < 0.05
            && figures.noise() < 0.01 * built.spec.format.full_scale();
        is_sound.then(|| {
            let periods = periods(&built, random);
            assert_figures_hold(&keys, &built, &periods, if is_long { 1e5 } else { 5e3 });
        })
    });
}

#[test]
fn alternating_last_bits_do_not_beat_the_noise_figure() {
    let keys = "fs = 48000; format = 'q15'; type = 'lowpass'; f0 = 1000";
    let built = build(&format!("{keys}; noise_dbfs = -100"));
    let input: Vec<f64> = (0..2000).map(|n| f64::from(1000 + n % 2)).collect();
    let (error, figures) = (
        rms(&errors(&built, &input)[1000..]),
        built.plan.presets[0].figures,
    );
    assert!((0.49..=figures.noise() + 1000.0 * figures.response_error()).contains(&error));
    assert!(figures.noise() < 0.503 && figures.typical_noise < 0.3);
    let [warning] = &built.warnings[..] else {
        panic!("{:?}", built.warnings)
    };
    assert!(warning.message.contains("q15 does not allow") && warning.fix.contains("-96.3"));
    assert_eq!(build(&format!("{keys}; noise_dbfs = -96.2")).warnings, []);
}

#[test]
fn a_short_tone_is_not_rectified_into_a_slow_float_filter() {
    let tone: Vec<f64> = (0..3)
        .map(|n| 0.7 * (TAU * f64::from(n) / 3.0).sin())
        .collect();
    for structure in ["", "; structure = 'df1'"] {
        let keys = format!("fs = 48000; type = 'highpass'; f0 = 2{structure}");
        let built = build(&keys);
        assert!(built.plan.presets[0].figures.response_error() <= 1e-4);
        assert_figures_hold(&keys, &built, std::slice::from_ref(&tone), 2e5);
    }
}

#[test]
fn no_input_beats_a_float_filters_proven_error() {
    draw::repeat(120, 90, |random| {
        let kind = pick(
            random,
            &[
                "",
                "; precision = 'plain'",
                "; structure = 'svf'",
                "; structure = 'df1'",
            ],
        );
        let keys = format!("{}{kind}", draw::filter(random));
        let built = attempt(&keys).ok()?;
        let bound = float_error_bound(&built.plan.presets[0]);
        let length = (12.0 * Ideal::new(&built).time_constant()).clamp(512.0, 5000.0) as usize;
        let impulse = signal(&built, length, 1.0, |n| f64::from(n == 0.0));
        // The signs that draw out the coefficients' errors, and those that make the state largest.
        let responses = [errors(&built, &impulse), Ideal::new(&built).run(&impulse)];
        let reversed = responses.map(|h| h.iter().rev().map(|h| h.signum()).collect());
        for period in periods(&built, random).into_iter().chain(reversed) {
            let input = signal(&built, length, 1.0, |n| period[n as usize % period.len()]);
            let error = largest(&errors(&built, &input));
            assert!(
                error <= bound * largest(&input),
                "{keys}\n{error} against {bound}"
            );
        }
        // A bound as large as the signal says nothing.
        (bound < 1.0).then_some(())
    });
}

#[test]
fn an_easy_float_filter_has_a_useful_proven_error() {
    let built = build("fs = 48000; type = 'lowpass'; f0 = 6000");
    assert!(float_error_bound(&built.plan.presets[0]) < 2e-6);
}

/// The response error of the coefficients that `set_f0` makes, at a dense set of requests.
fn assert_tuned_figure_holds(keys: &str, built: &Built, random: &mut Rng) {
    let ([low, high], worst) = (built.spec.knobs[0].range.ends, built.plan.judged()[0]);
    let mut machine = Machine::new(&built.kernel);
    for step in 0..300 {
        let hz = match step % 3 {
            0 => between(random, low, high),
            1 => high - (high - low) * between(random, 1e-5, 1.0),
            _ => low + (high - low) * between(random, 1e-5, 1.0),
        };
        let (request, hz) = request(built, hz);
        machine.set(0, request);
        let error = crate::response_error(
            built,
            machine.coefficients(),
            &Ideal::at(built, 0, Some(hz)),
        );
        assert!(
            error <= worst.coefficient_error + 1e-9,
            "{keys} at {hz}\n{}\n{error} against {}",
            outline(built),
            worst.coefficient_error
        );
    }
}

#[test]
fn no_frequency_beats_the_tuned_response_error() {
    draw::repeat(40, 80, |random| {
        let low = between(random, 10.0, 15000.0).round();
        let high =
            (low * between(random, 1.1, 2000.0)).min(pick(random, &[20000.0, 23000.0, 23950.0]));
        let shape = match random.u8(..5) {
            0 => format!(
                "type = 'lowpass'; order = {}; family = 'chebyshev1'; ripple_db = 1",
                random.u8(1..6)
            ),
            _ => draw::cookbook(random).join("; "),
        };
        let kind = pick(
            random,
            &["", "", "; structure = 'df1'", "; precision = 'plain'"],
        );
        let keys = format!(
            "fs = 48000; format = '{}'; {shape}{kind}; tune = {{ f0 = [{low}, {high:.0}] }}",
            pick(random, &ALL_FORMATS)
        );
        // An error as large as the response itself has stopped growing, and is no figure.
        let built = attempt(&keys).ok()?;
        (built.worst().response_error() < 0.1)
            .then(|| assert_tuned_figure_holds(&keys, &built, random))
    });
}

#[test]
fn floats_can_be_tuned_up_to_the_edge_of_the_band() {
    for keys in [
        "fs = 48000; type = 'allpass'; q = 3.178; tune = { f0 = [4768, 23900] }",
        "fs = 44100; type = 'lowpass'; tune = { f0 = [20, 22000] }",
    ] {
        let built = build(keys);
        assert!(built.worst().response_error() <= built.plan.limits.response);
        assert_tuned_figure_holds(keys, &built, &mut Rng::with_seed(1));
    }
}

#[test]
fn a_primed_filter_holds_at_every_setting() {
    draw::repeat(100, 95, |random| {
        let mut shape = draw::cookbook(random);
        shape[1] = match random.bool() {
            true => format!("q = {}", between(random, 0.4, 5.0)),
            false => format!("bw_hz = {}", between(random, 20.0, 300.0)),
        };
        shape.extend((random.u8(..3) == 0).then(|| "harmonics = [1, 3]".to_owned()));
        let [low, high] = [30.0, between(random, 100.0, 3000.0).round()];
        let change = match random.bool() {
            true => format!("tune = {{ f0 = [{low}, {high}] }}"),
            false => format!(
                "presets = {{ a = {{ f0 = {high} }}, b = {{ f0 = {low}, scale_db = -5 }} }}"
            ),
        };
        let (format, kind) = (
            pick(random, &ALL_FORMATS),
            pick(random, &["", "", "; structure = 'df1'"]),
        );
        let keys = format!(
            "fs = 48000; format = '{format}'; {}; {change}{kind}",
            shape.join("; ")
        );
        let built = attempt(&keys).ok()?;
        let hz = between(random, low, high);
        assert_holds(
            &keys,
            &built,
            pick(random, &[low, hz]),
            2.0 * random.f64() - 1.0,
        );
        Some(())
    });
    for kind in ["", "; structure = 'df1'", "; precision = 'plain'"] {
        let keys = "fs = 48000; format = 'q31'; type = 'lowshelf'; gain_db = 6; f0 = 300; tune = { f0 = [30, 300] }";
        let keys = format!("{keys}{kind}");
        assert_holds(&keys, &build(&keys), 30.0, 0.45);
    }
}

fn assert_holds(keys: &str, built: &Built, hz: f64, level: f64) {
    let mut machine = Machine::new(&built.kernel);
    machine.select(built.spec.presets.len() - 1);
    machine.set(0, request(built, hz).0);
    let x = signal(built, 1, level, |_| 1.0)[0];
    machine.prime(x);
    let output: Vec<f64> = (0..4000).map(|_| machine.process(x)).collect();
    let drift: Vec<f64> = output.iter().map(|y| y - output[0]).collect();
    let (format, peak) = (
        built.spec.format,
        built.plan.presets[0].figures.peak.max(1.0),
    );
    let coarsest = built
        .plan
        .nodes
        .iter()
        .map(|node| node.exponent)
        .min()
        .unwrap();
    let last_bit = match format.name() {
        "q15" => 0.25,
        "q31" => f64::from(-coarsest).exp2(),
        "f32" => f64::from(f32::EPSILON) * peak,
        // Direct Form 1 in f64 has bits to spare, and its dead band takes some.
        _ => 1e-10 * peak,
    };
    // A float's rounding is not one-sided, so there is no value at which it is sure to stay.
    let band = built.worst().float_error * peak;
    assert!(
        largest(&drift) <= 4.0 * last_bit * (built.plan.nodes.len() - 1) as f64 + band,
        "{keys} at {hz}\n{}\n{}",
        outline(built),
        largest(&drift)
    );
}

#[test]
fn under_auto_only_the_output_clamps() {
    let assert_clamps = |keys: &str, w: f64, level: f64| {
        let built = attempt(keys).ok()?;
        let preset = &built.plan.presets[0];
        let is_warned = built
            .warnings
            .iter()
            .any(|warning| warning.message.contains("overload"));
        assert_eq!(preset.never_clips(), !is_warned, "{keys}");
        let input = signal(&built, 1500, level, |n| (w * n).sin());
        let error = largest(&errors(&built, &input));
        assert!(
            is_warned || error <= error_bound(preset, &built.spec),
            "{keys}\n{error}"
        );
        (!is_warned).then_some(())
    };
    for format in ["q15", "q31"] {
        for shape in [
            "'highshelf'; f0 = 3000",
            "'highshelf'; f0 = 12000",
            "'lowshelf'; f0 = 12000",
        ] {
            let keys = format!("fs = 48000; format = '{format}'; type = {shape}; gain_db = 6");
            assert!(build(&keys).plan.presets[0].never_clips());
            assert_clamps(&keys, TAU * 5000.0 / 48000.0, 0.6).unwrap();
        }
    }
    draw::repeat(100, 95, |random| {
        let format = pick(random, &["q15", "q31"]);
        let keys = format!(
            "{}; format = '{format}'{}",
            draw::filter(random),
            draw::structure(random)
        );
        assert_clamps(&keys, PI * random.f64(), 30.0)
    });
}

#[test]
fn a_plain_filter_recovers_from_overload_or_says_that_it_may_not() {
    let warns = |built: &Built| {
        built
            .warnings
            .iter()
            .any(|w| w.message.contains("overload"))
    };
    assert!(warns(&build(
        "fs = 48000; format = 'q31'; precision = 'plain'; type = 'highpass'; f0 = 20"
    )));
    draw::repeat(200, 40, |random| {
        let keys = format!(
            "fs = 1; format = '{}'; precision = 'plain'; {}; f0 = {}; scale_db = {}",
            pick(random, &["q15", "q31"]),
            draw::cookbook(random).join("; "),
            between(random, 0.02, 0.48),
            pick(random, &[0, 0, -30])
        );
        let built = attempt(&keys).ok().filter(|built| !warns(built))?;
        let (preset, w) = (&built.plan.presets[0], PI * random.f64());
        let length = 500 + (200.0 * Ideal::new(&built).time_constant()).min(1e5) as usize;
        let level = 0.9 / preset.figures.peak.max(1.0);
        let input = signal(&built, length, 1.0, |n| match n < 100.0 {
            true => f64::from(random.i8(..).signum()),
            false => level * (w * n).sin(),
        });
        let bound = error_bound(preset, &built.spec);
        (bound < 0.05 * built.spec.format.full_scale()).then(|| {
            assert!(
                largest(&errors(&built, &input)[length - 50..]) <= bound,
                "{keys}"
            );
        })
    });
}

#[test]
fn tight_bounds_on_long_mid_band_filters_build_or_name_the_best() {
    draw::repeat(150, 90, |random| {
        let keys = format!(
            "fs = 48000; format = 'q31'; type = '{}'; order = {}; f0 = {}; max_error_lsb = {}",
            pick(random, &["lowpass", "highpass"]),
            random.u8(5..=9),
            random.u32(6000..18000),
            random.u8(1..=8)
        );
        let built = unless_beyond_reach(&keys)?;
        assert!(built.plan.presets[0].error_bound <= built.plan.limits.bound);
        Some(())
    });
}

#[test]
fn a_trace_of_input_keeps_floats_off_subnormal_numbers() {
    for shape in [
        "'lowpass'; f0 = 1000",
        "'highpass'; f0 = 200",
        "'highshelf'; f0 = 9000; gain_db = 3",
    ] {
        let built = build(&format!("fs = 48000; type = {shape}"));
        let mut input = noise(&built, 30_000, 1e-20);
        input[0] = 1.0;
        assert!(
            run(&built, &input)
                .iter()
                .all(|&y| !(y as f32).is_subnormal()),
            "{shape}"
        );
    }
}
