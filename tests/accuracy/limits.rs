//! Whatever builds under `auto` keeps the default limits when it is run.

use biquad_kernel::built::Built;

use crate::draw::{self, FORMATS};
use crate::outline::outline;
use crate::{Ideal, build, errors, noise, rms, signal, unless_beyond_reach};

/// The response limit as a ratio, and the noise limit in the filter's own units.
fn defaults(built: &Built) -> (f64, f64) {
    match built.spec.format.name() {
        "q15" => (1e-3, 1.0),
        "q31" => (1e-4, 256.0),
        _ => (1e-4, 1e-30),
    }
}

/// Panics if the rms error exceeds the response limit's share of the input, plus the noise limit.
fn check(keys: &str, built: &Built, most_samples: f64) {
    let (ideal, peak) = (Ideal::new(built), built.plan.presets[0].figures.peak);
    let wanted = 40.0 * ideal.time_constant();
    let length = wanted.clamp(2048.0, most_samples) as usize;
    let level = 0.5 / peak.max(1.0);
    let mut inputs = vec![
        ("noise", noise(built, length, level)),
        ("quiet noise", noise(built, length, level / 2048.0)),
        ("a constant", signal(built, length, -0.37 * level, |_| 1.0)),
        (
            "a small constant",
            signal(built, length, 0.003 * level, |_| 1.0),
        ),
        (
            "alternation",
            signal(built, length, 0.61 * level, |n| 1.0 - 2.0 * (n % 2.0)),
        ),
    ];
    let poles = ideal.poles();
    let (angle, distance) = poles
        .iter()
        .copied()
        .min_by(|p, q| p.1.total_cmp(&q.1))
        .unwrap();
    inputs.push((
        "a sine at the poles",
        signal(built, length, level, |n| (angle * n).cos()),
    ));
    inputs.push((
        "a sine beside them",
        signal(built, length, level, |n| ((angle + distance) * n).cos()),
    ));
    let burst = |n: f64| {
        if n < length as f64 / 8.0 {
            (angle * n + 0.1).cos().signum()
        } else {
            0.0
        }
    };
    inputs.push(("silence after overload", signal(built, length, 1.0, burst)));

    let (response, floor) = defaults(built);
    for (name, input) in inputs {
        let errors = errors(built, &input);
        // Once the filter has settled, the end is judged alone: that shows dead bands and limit cycles.
        let settled = wanted <= most_samples && !(name.starts_with("silence") && floor < 1.0);
        // State that saturates departs from the ideal while the overload lasts.
        let linear =
            !name.starts_with("silence") || floor < 1.0 || built.plan.presets[0].never_clips();
        for from in [linear.then_some(0), settled.then_some(length * 3 / 4)]
            .into_iter()
            .flatten()
        {
            let share = rms(&errors[from..]) / (response * peak * rms(&input[from..]) + floor);
            assert!(
                share <= 1.0,
                "{keys}\n{}\n{share} times the limit on {name}",
                outline(built)
            );
        }
    }
}

#[test]
fn random_filters_keep_their_limits() {
    let most_samples = if std::env::var("BIQUAD_FUZZ_SECONDS").is_ok() {
        2e5
    } else {
        1e4
    };
    draw::repeat(450, 99, |random| {
        let keys = format!(
            "{}; format = '{}'{}",
            draw::filter(random),
            draw::pick(random, &FORMATS),
            draw::structure(random)
        );
        unless_beyond_reach(&keys).map(|built| check(&keys, &built, most_samples))
    });
}

#[test]
fn the_corners_of_the_range_keep_their_limits() {
    for format in FORMATS {
        for shape in [
            "type = 'notch'",
            "type = 'lowpass'",
            "type = 'peaking'; gain_db = 24",
            "type = 'highshelf'; gain_db = -24",
            "type = 'lowshelf'; gain_db = 24",
        ] {
            for (f0, q) in [
                (1e-4, 0.1),
                (1e-4, 200.0),
                (0.25, 200.0),
                (0.499, 0.1),
                (0.499, 200.0),
            ] {
                let keys = format!("fs = 1; format = '{format}'; {shape}; f0 = {f0}; q = {q}");
                check(&keys, &build(&keys), 1e4);
            }
        }
    }
}

#[test]
fn the_highest_orders_keep_their_limits() {
    for format in FORMATS {
        for shape in [
            "type = 'lowpass'; f0 = 0.01",
            "type = 'highpass'; family = 'bessel'; f0 = 0.1",
            "type = 'bandpass'; family = 'chebyshev1'; ripple_db = 0.5; f_low = 0.1; f_high = 0.2",
            "type = 'bandstop'; family = 'chebyshev2'; stop_db = 60; f_low = 0.02; f_high = 0.3",
        ] {
            let keys = format!("fs = 1; format = '{format}'; order = 32; {shape}");
            check(&keys, &build(&keys), 2048.0);
        }
    }
}

#[test]
fn a_cascade_clips_no_earlier_than_its_output() {
    let boost = "{ type = 'peaking', f0 = 1000, q = 2, gain_db = 18 }";
    let cut = "{ type = 'peaking', f0 = 1000, q = 2, gain_db = -18 }";
    for sections in [format!("{boost}, {cut}"), format!("{cut}, {boost}")] {
        for (arithmetic, tolerance) in [
            ("'q15'", 1e-3),
            ("'q31'", 1e-4),
            ("'q15'; precision = 'plain'", 0.03),
        ] {
            let built = build(&format!(
                "fs = 16000; format = {arithmetic}; sections = [{sections}]"
            ));
            let input = signal(&built, 4000, 0.97, |n| {
                (n * std::f64::consts::PI / 8.0).sin()
            });
            assert!(
                rms(&errors(&built, &input)[2000..]) < tolerance * rms(&input),
                "{}",
                outline(&built)
            );
        }
    }
}

#[test]
fn a_loud_signal_is_clean_again_after_overload() {
    for shape in [
        "type = 'highpass'; f0 = 200",
        "type = 'notch'; f0 = 1000; q = 0.707",
        "type = 'allpass'; f0 = 9000; q = 8",
    ] {
        for format in ["q15", "q31"] {
            let built = build(&format!("fs = 48000; format = '{format}'; {shape}"));
            let input = signal(&built, 8000, 1.0, |n| {
                if n < 2000.0 {
                    (n * 0.05).sin().signum()
                } else {
                    0.98 * (n * 0.9).sin()
                }
            });
            assert!(
                rms(&errors(&built, &input)[6000..]) < defaults(&built).0 * rms(&input),
                "{}",
                outline(&built)
            );
        }
    }
}
