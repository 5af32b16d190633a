//! No input beats a stated error bound.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_plan::plan::error_bound;

use crate::draw;
use crate::{Ideal, attempt, build, errors, largest, noise, offered, signal, unless_beyond_reach};

/// The largest error over inputs built to be the worst.
fn worst_error(built: &Built, overload: bool) -> f64 {
    let length = (12.0 * Ideal::new(built).time_constant()).clamp(512.0, 8000.0) as usize;
    let mut impulse = vec![0.0; length];
    impulse[0] = 1.0;
    let ideal = Ideal::new(built).run(&impulse);
    // The built filter's own response, with its exact coefficients but none of its rounding.
    let mut exact = Ideal::new(built);
    let sections = built.plan.presets[0]
        .sections
        .iter()
        .map(|section| section.transfer.biquad());
    exact.sections = sections.map(|biquad| (biquad.b, biquad.a)).collect();
    let gap: Vec<f64> = exact
        .run(&impulse)
        .iter()
        .zip(&ideal)
        .map(|(built, ideal)| built - ideal)
        .collect();

    let gain: f64 = ideal.iter().map(|h| h.abs()).sum();
    let clean = 0.9 / gain.max(1.0) / if overload { 1.0 } else { 8.0 };
    let reversed = |response: &[f64], level| {
        signal(built, length, level, |n| {
            response[length - 1 - n as usize].signum()
        })
    };
    let mut inputs = vec![
        reversed(&gap, clean),
        reversed(&ideal, clean),
        noise(built, length, clean),
        signal(built, length, clean, |_| 0.7),
    ];
    if overload {
        inputs.extend([
            reversed(&gap, 1.0),
            reversed(&gap, -1.0),
            [reversed(&ideal, 1.0), noise(built, length, 0.1)].concat(),
        ]);
    }
    inputs
        .iter()
        .map(|input| largest(&errors(built, input)))
        .fold(0.0, f64::max)
}

#[test]
fn a_requested_bound_holds_with_overload() {
    draw::repeat(150, 91, |random| {
        let (format, limit) = draw::pick(
            random,
            &[("q15", 1.0), ("q15", 4.0), ("q31", 256.0), ("q31", 65536.0)],
        );
        let keys = format!(
            "{}; format = '{format}'; max_error_lsb = {limit}{}",
            draw::filter(random),
            draw::structure(random)
        );
        let built = unless_beyond_reach(&keys)?;
        let (stated, error) = (
            built.plan.presets[0].error_bound.unwrap(),
            worst_error(&built, true),
        );
        assert!(
            error <= stated && stated <= limit,
            "{keys}\n{error} against {stated}"
        );
        Some(())
    });
}

#[test]
fn the_reported_bound_holds_for_every_kernel() {
    draw::repeat(200, 75, |random| {
        let format = draw::pick(random, &["q15", "q31"]);
        let keys = format!(
            "{}; format = '{format}'; precision = '{}'",
            draw::filter(random),
            draw::pick(random, &["auto", "plain"])
        );
        let built = attempt(&keys).ok()?;
        let preset = &built.plan.presets[0];
        let stated = error_bound(preset, &built.spec);
        // A bound as large as the signal says that the filter's own errors make it clip.
        (preset.never_clips() || stated < built.spec.format.full_scale() / 64.0).then(|| {
            let error = worst_error(&built, preset.never_clips());
            assert!(error <= stated, "{keys}\n{error} against {stated}");
        })
    });
}

#[test]
fn the_bound_is_nearly_reached() {
    // With 16-bit coefficients their error dominates, and the sign pattern draws all of it out.
    let built = build(
        "fs = 8000; format = 'q15'; type = 'peaking'; f0 = 900; q = 1; gain_db = 3; scale_db = -9; precision = 'plain'; frac_bits = 8",
    );
    let stated = error_bound(&built.plan.presets[0], &built.spec);
    assert!(worst_error(&built, true) > 0.9 * stated);
}

#[test]
fn an_impossible_bound_names_the_best_one() {
    let keys = "fs = 48000; format = 'q15'; type = 'lowpass'; f0 = 100";
    let error = attempt(&format!("{keys}; max_error_lsb = 0.5")).unwrap_err();
    let offered = offered(&error, "max_error_lsb");
    assert!(offered.parse::<f64>().unwrap() < 0.6, "{error}");
    let built = build(&format!("{keys}; max_error_lsb = {offered}"));
    assert_eq!(Machine::new(&built.kernel).process(0.0), 0.0);
}

#[test]
fn a_kernel_that_can_saturate_gets_no_unconditional_bound() {
    let keys = "fs = 8000; format = 'q15'; type = 'highpass'; f0 = 2000; max_error_lsb = 100";
    assert!(
        attempt(&format!("{keys}; precision = 'plain'"))
            .unwrap_err()
            .contains("state that can saturate")
    );
    assert!(build(keys).plan.presets[0].never_clips());
}
