//! All-passes and shelves with `order = 1`.

use std::f64::consts::{PI, TAU};

use biquad_kernel::kernel::Machine;
use num_complex::Complex64;

use crate::draw::{self, ALL_FORMATS, between, pick};
use crate::{Ideal, attempt, build, errors, noise, realized, request, rms};

/// The analog prototype at the frequency to which the bilinear transform maps `w`.
fn prototype(kind: &str, w0: f64, gain_db: f64, w: f64) -> Complex64 {
    let s = Complex64::new(0.0, (w / 2.0).tan() / (w0 / 2.0).tan());
    let half = 10f64.powf(gain_db / 40.0);
    match kind {
        "allpass" => (1.0 - s) / (1.0 + s),
        "lowshelf" => (s + half) / (s + 1.0 / half),
        _ => (half * s + 1.0) / (s / half + 1.0),
    }
}

#[test]
fn the_all_pass_lags_a_quarter_turn_and_a_shelf_has_half_its_gain_at_f0() {
    let at = |keys: &str, hz: f64| {
        let built = build(&format!("fs = 8000; f0 = 700; order = 1; {keys}"));
        let ideal = Ideal::new(&built);
        assert!(matches!(ideal.sections[..], [([_, _, 0.0], [_, _, 0.0])]));
        ideal.response(TAU * hz / 8000.0)
    };
    let is = |actual: Complex64, wanted: Complex64| (actual - wanted).norm() < 1e-12;
    assert!(is(at("type = 'allpass'", 0.0), 1.0.into()));
    assert!(is(at("type = 'allpass'", 700.0), -Complex64::I));
    assert!(is(at("type = 'allpass'", 1234.0).norm().into(), 1.0.into()));
    for (kind, gains) in [("low", [100.0, 10.0, 1.0]), ("high", [1.0, 10.0, 100.0])] {
        for (hz, gain) in [0.0, 700.0, 4000.0].into_iter().zip(gains) {
            let shelf = at(&format!("type = '{kind}shelf'; gain_db = 40"), hz);
            assert!(is((shelf.norm() / gain).into(), 1.0.into()), "{kind} {hz}");
        }
    }
}

#[test]
fn they_keep_the_limits_in_every_format_and_with_any_knobs() {
    draw::repeat(120, 97, |random| {
        let kind = pick(random, &["allpass", "lowshelf", "highshelf"]);
        let (mut f0, mut gain_db) = (
            between(random, 20.0, 20000.0),
            f64::from(random.i8(-18..=18)),
        );
        let (f0_range, gain_range) = ("f0 = [20, 20000]", "gain_db = [-18, 18]");
        let (gain, both) = (
            format!("; gain_db = {gain_db}"),
            format!("{f0_range}, {gain_range}"),
        );
        let (gain, ranges) = match kind {
            "allpass" => ("", pick(random, &["", f0_range])),
            _ => (&*gain, pick(random, &["", f0_range, gain_range, &both])),
        };
        let tune = format!("; tune = {{ {ranges} }}");
        let keys = format!(
            "fs = 48000; format = '{}'; type = '{kind}'; order = 1; f0 = {f0}{gain}{}",
            pick(random, &ALL_FORMATS),
            if ranges.is_empty() {
                draw::structure(random)
            } else {
                &tune
            }
        );
        let built = attempt(&keys).ok()?;
        let (limits, peak) = (built.plan.limits, built.plan.presets[0].figures.peak);
        let input = noise(&built, 2000, 0.05);
        let allowed = limits.response * peak * rms(&input) + limits.noise.unwrap_or(0.0);
        assert!(rms(&errors(&built, &input)) <= allowed, "{keys}");
        let mut machine = Machine::new(&built.kernel);
        for (at, knob) in built.spec.knobs.iter().enumerate() {
            let (value, wanted) = match &*knob.name {
                "f0" => (&mut f0, between(random, 20.0, 20000.0)),
                _ => (&mut gain_db, 36.0 * random.f64() - 18.0),
            };
            let asked;
            (asked, *value) = request(&built, wanted);
            machine.set(at, asked);
        }
        let (actual, w0) = (realized(&built, machine.coefficients()), TAU * f0 / 48000.0);
        let peak = if kind == "allpass" {
            1.0
        } else {
            10f64.powf(gain_db.max(0.0) / 20.0)
        };
        for w in [0.0, w0 / 3.0, w0, (3.0 * w0).min(3.0), 0.999 * PI] {
            let error = (actual.response(w) - prototype(kind, w0, gain_db, w)).norm();
            assert!(
                error <= limits.response * peak,
                "{keys}\nat {f0} Hz, {gain_db} dB: {error}"
            );
        }
        Some(())
    });
}
