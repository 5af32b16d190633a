//! Samples of fewer bits than their word, and the sign of the output.

use biquad_kernel::kernel::Machine;
use biquad_plan::plan::error_bound;

use crate::draw::{self, ALL_FORMATS, pick};
use crate::{Ideal, attempt, build, errors, largest, noise, rms, run, signal};

#[test]
fn a_load_cells_counts_come_out_within_one_count() {
    let built = build("fs = 400; format = 'int24'; type = 'highpass'; f0 = 0.8");
    let mut input = noise(&built, 20_000, 1e-4);
    input.iter_mut().for_each(|x| *x += 812_345.0);
    assert!(largest(&errors(&built, &input)) <= 1.0);
}

#[test]
fn the_proof_counts_in_the_converters_bits_and_nothing_leaves_its_range() {
    draw::repeat(120, 81, |random| {
        let (format, bits) = pick(random, &[("q15", [8, 16]), ("q31", [12, 32])]);
        let bits = random.u32(bits[0]..bits[1]);
        let section = |random: &mut fastrand::Rng| {
            let f0 = draw::frequency(random).max(2e-3);
            format!("{{ {}, f0 = {f0} }}", draw::cookbook(random).join(", "))
        };
        let sections: Vec<_> = (0..random.usize(1..3)).map(|_| section(random)).collect();
        let rest = pick(
            random,
            &[
                "",
                "; max_error_lsb = 1",
                "; invert = true",
                "; presets = { p = {}, q = { scale_db = -3 } }",
            ],
        );
        let keys = format!(
            "fs = 1; format = '{format}'; sample_bits = {bits}; sections = [{}]{rest}",
            sections.join(", ")
        );
        let built = attempt(&keys).ok()?;
        let (most, preset) = (built.spec.full_scale(), &built.plan.presets[0]);
        assert_eq!(most, 2f64.powi(bits as i32 - 1));
        let bound = error_bound(preset, &built.spec);
        assert!(!rest.contains("lsb") || bound <= 1.0, "{keys}");
        let square = signal(&built, 3000, 1.0, |n| (n * n / 900.0).sin().signum());
        assert!(
            !preset.never_clips() || largest(&errors(&built, &square)) <= bound,
            "{keys}"
        );

        let (quiet, figures) = (noise(&built, 3000, 0.01), preset.figures);
        let allowed = figures.response_error() * figures.peak * rms(&quiet)
            + figures.noise() / built.spec.step();
        assert!(
            figures.peak > 30.0 || rms(&errors(&built, &quiet)) <= allowed,
            "{keys}"
        );

        // The interpreter checks each step against its range, too.
        let beyond: Vec<f64> = square.iter().map(|x| x * 1e10).collect();
        let output = run(&built, &beyond);
        assert_eq!(output, run(&built, &square), "{keys}");
        assert!(output.iter().all(|y| (-most..most).contains(y)), "{keys}");
        let [far, near] = [1e10, most - 1.0].map(|x| {
            let mut machine = Machine::new(&built.kernel);
            machine.prime(x);
            machine.process(x)
        });
        assert_eq!(far, near, "{keys}");
        Some(())
    });
}

#[test]
fn a_primed_low_pass_starts_at_the_reading() {
    for keys in [
        "format = 'q15'; sample_bits = 12",
        "format = 'q15'; sample_bits = 15",
        "format = 'int24'",
    ] {
        for rest in [
            "",
            "; precision = 'plain'",
            "; tune = { f0 = [40, 200], q = [0.5, 9] }",
        ] {
            let built = build(&format!(
                "fs = 1000; {keys}; type = 'lowpass'; f0 = 100{rest}"
            ));
            let mut machine = Machine::new(&built.kernel);
            machine.prime(-1234.0);
            assert!(
                (0..200).all(|_| (machine.process(-1234.0) + 1234.0).abs() <= 1.0),
                "{keys}{rest}"
            );
        }
    }
}

#[test]
fn spare_bits_buy_a_cheaper_kernel() {
    for (keys, bits) in [
        ("format = 'q15'; f0 = 6000", 12),
        ("format = 'q31'; f0 = 30", 16),
    ] {
        let cost = |bits: &str| {
            let built = build(&format!("fs = 48000; type = 'lowpass'; {keys}{bits}"));
            built.plan.runs[0].kernel.cost(&built.spec)
        };
        assert!(
            cost(&format!("; sample_bits = {bits}")) < cost(""),
            "{keys}"
        );
    }
}

#[test]
fn a_crossover_of_order_two_or_six_sums_flat_once_a_half_is_inverted() {
    for (format, order) in ALL_FORMATS
        .into_iter()
        .flat_map(|format| [(format, 2), (format, 6)])
    {
        let half = |keys: &str| {
            build(&format!(
                "fs = 48000; format = '{format}'; family = 'lr'; order = {order}; f0 = 2000; {keys}"
            ))
        };
        let (low, high) = (
            half("type = 'lowpass'"),
            half("type = 'highpass'; invert = true"),
        );
        let tone = signal(&low, 4800, 0.5, |n| {
            (std::f64::consts::TAU * n / 24.0).sin()
        });
        let sum: Vec<f64> = run(&low, &tone)
            .iter()
            .zip(run(&high, &tone))
            .map(|(l, h)| l + h)
            .collect();
        assert!(
            (rms(&sum[2400..]) / rms(&tone) - 1.0).abs() < 2e-3,
            "{format} {order}"
        );
        assert!((Ideal::new(&high).response(std::f64::consts::PI).re + 1.0).abs() < 1e-9);
    }
}

#[test]
fn inverting_costs_at_most_a_negation() {
    let kinds = [
        "'lowpass'",
        "'highpass'",
        "'notch', q = 2",
        "'peaking', q = 1, gain_db = 4",
        "'allpass', q = 1",
    ];
    for (format, kind) in ALL_FORMATS
        .into_iter()
        .flat_map(|format| kinds.map(|kind| (format, kind)))
    {
        for f0 in [60, 5000] {
            let cost = |invert: bool| {
                let sections = format!("sections = [{{ type = {kind}, f0 = {f0} }}]");
                let built = build(&format!(
                    "fs = 48000; format = '{format}'; invert = {invert}; {sections}"
                ));
                built.plan.runs[0].kernel.cost(&built.spec)
            };
            assert!(cost(true) < cost(false) + 1.5, "{format} {kind} {f0}");
        }
    }
}
