//! Priming, switching and retuning.

use std::f64::consts::TAU;

use biquad_kernel::kernel::Machine;

use crate::draw::{self, ALL_FORMATS, between, pick};
use crate::outline::outline;
use crate::{Ideal, attempt, build, clamp, largest, noise, request, rms, signal};

#[test]
fn a_primed_servo_filter_holds_its_level() {
    for format in ALL_FORMATS {
        for (shape, level) in [
            ("type = 'lowpass'; f0 = 2", 1500.0),
            (
                "type = 'lowpass'; order = 5; family = 'bessel'; f0 = 20",
                1500.0,
            ),
            ("type = 'notch'; f0 = 50; q = 10", 1500.0),
            (
                "type = 'lowpass'; f0 = 10; tune = { f0 = [5, 100] }",
                1500.0,
            ),
            ("type = 'highpass'; f0 = 0.5", 0.0),
            ("type = 'highpass'; order = 3; f0 = 100", 0.0),
        ] {
            let built = build(&format!("fs = 1000; format = '{format}'; {shape}"));
            let mut machine = Machine::new(&built.kernel);
            // The same share of full scale in q31, whose lowest bits are headroom.
            let scale = if format == "q31" { 65536.0 } else { 1.0 };
            machine.prime(1500.0 * scale);
            let error = |_| machine.process(1500.0 * scale) - level * scale;
            let errors: Vec<f64> = (0..3000).map(error).collect();
            assert!(
                largest(&errors)
                    <= if built.spec.format.is_fixed() {
                        0.0
                    } else {
                        0.01
                    },
                "{}",
                outline(&built)
            );
        }
    }
}

#[test]
fn priming_leaves_no_transient_in_any_kernel() {
    draw::repeat(200, 95, |random| {
        let format = pick(random, &ALL_FORMATS);
        let keys = format!(
            "{}; format = '{format}'{}",
            draw::filter(random),
            draw::structure(random)
        );
        let built = attempt(&keys).ok()?;
        let sum = |c: &[f64; 3]| c[0] + c[1] + c[2];
        let gain: f64 = Ideal::new(&built)
            .sections
            .iter()
            .map(|(b, a)| sum(b) / sum(a))
            .product();
        // The state is set to within its last bits, so the level must be well above those.
        let level = pick(random, &[-1.0, 1.0]) * between(random, 0.01, 1.0);
        let x = signal(&built, 1, level, |_| 1.0)[0];
        let mut machine = Machine::new(&built.kernel);
        machine.prime(x);
        let errors: Vec<f64> = (0..2000)
            .map(|_| machine.process(x) - clamp(&built, gain * x))
            .collect();
        let limits = built.plan.limits;
        let allowed = limits.response * built.plan.presets[0].figures.peak * x.abs()
            + limits.noise.unwrap_or(0.0);
        assert!(rms(&errors) <= allowed, "{keys}\n{}", outline(&built));
        Some(())
    });
}

#[test]
fn direct_form_follows_the_ideal_direct_forms_transient() {
    let shelf = |gain: i32| {
        format!(
            "{{ type = 'lowshelf', f0 = 60, gain_db = {gain} }}, {{ type = 'peaking', f0 = 2000, q = 1, gain_db = {} }}",
            -gain
        )
    };
    let curves = format!(
        "presets = {{ a = {{ scale_db = -20, sections = [{}] }}, b = {{ sections = [{}] }} }}",
        shelf(12),
        shelf(-3)
    );
    let mains = "type = 'notch'; q = 20; presets = { a = { f0 = 50 }, b = { f0 = 60 } }";
    let rates = "type = 'highpass'; f0 = 40; presets = { a = { fs = 44100 }, b = { fs = 96000 } }";
    for format in ALL_FORMATS {
        for keys in [
            &format!("fs = 48000; {curves}"),
            &format!("fs = 4000; {mains}"),
            rates,
        ] {
            let built = build(&format!("format = '{format}'; structure = 'df1'; {keys}"));
            let input = signal(&built, 9000, 0.002, |n| {
                (n * 0.011).sin() + 0.3 * (n * 0.4).sin() + 0.5
            });
            let (mut machine, mut ideal) = (Machine::new(&built.kernel), Ideal::new(&built));
            let (mut errors, mut outputs) = (Vec::new(), Vec::new());
            for (third, input) in input.chunks(3000).enumerate() {
                machine.select(third % 2);
                ideal.select(&built, third % 2, None);
                for &x in input {
                    outputs.push(ideal.process(x));
                    errors.push(machine.process(x) - outputs[outputs.len() - 1]);
                }
            }
            let limits = built.plan.limits;
            assert!(
                rms(&errors) <= limits.response * largest(&outputs) + limits.noise.unwrap_or(0.0),
                "{keys}\n{}",
                outline(&built)
            );
        }
    }
}

#[test]
fn selecting_the_current_preset_changes_nothing() {
    for format in ALL_FORMATS {
        let built = build(&format!(
            "fs = 48000; format = '{format}'; type = 'highpass'; f0 = 30; presets = {{ a = {{ scale_db = -6 }}, b = {{ f0 = 50 }} }}"
        ));
        let (mut left, mut selected) = (Machine::new(&built.kernel), Machine::new(&built.kernel));
        for x in noise(&built, 500, 0.5) {
            selected.select(0);
            assert_eq!(left.process(x), selected.process(x));
        }
    }
}

#[test]
fn a_notch_retuned_on_every_sample_tracks_a_sweep() {
    for format in ALL_FORMATS {
        let built = build(&format!(
            "fs = 8000; format = '{format}'; type = 'notch'; q = 3; harmonics = [1, 2]; tune = {{ f0 = [40, 400] }}"
        ));
        let hz = |n: f64| 40.0 + 360.0 * n / 160_000.0;
        let mut phase = 0.0;
        let input = signal(&built, 160_000, 0.4, |n| {
            phase += TAU * hz(n) / 8000.0;
            phase.sin() + (2.0 * phase).sin()
        });
        let mut machine = Machine::new(&built.kernel);
        let step = |(n, &x): (usize, &f64)| {
            machine.set(0, request(&built, hz(n as f64)).0);
            machine.process(x)
        };
        let output: Vec<f64> = input.iter().enumerate().map(step).collect();
        for stretch in output.chunks(4000).skip(1) {
            assert!(rms(stretch) < 0.01 * rms(&input), "{}", outline(&built));
        }
    }
}

#[test]
fn requests_out_of_range_clamp() {
    for format in ALL_FORMATS {
        let built = build(&format!(
            "fs = 8000; format = '{format}'; type = 'lowpass'; f0 = 100; tune = {{ f0 = [40, 400] }}"
        ));
        let output = |request: f64| {
            let mut machine = Machine::new(&built.kernel);
            machine.set(0, request);
            noise(&built, 50, 0.5)
                .into_iter()
                .map(|x| machine.process(x))
                .collect::<Vec<_>>()
        };
        let [low, high] = [40.0, 400.0].map(|hz| output(request(&built, hz).0));
        assert_ne!(low, high);
        assert_eq!([output(0.0), output(-5.0), output(f64::NAN)], [&low[..]; 3]);
        assert_eq!([output(4e9), output(f64::INFINITY)], [&high[..]; 2]);
    }
}

#[test]
fn any_tuned_frequency_keeps_the_limits() {
    draw::repeat(60, 97, |random| {
        let low = between(random, 20.0, 10000.0).round();
        let high = (low * between(random, 1.1, 300.0)).min(22000.0).round();
        let shape = draw::cookbook(random).join("; ");
        let keys = format!(
            "fs = 48000; format = '{}'; {shape}; tune = {{ f0 = [{low}, {high}] }}",
            pick(random, &ALL_FORMATS)
        );
        let built = attempt(&keys).ok()?;
        let peak = built.plan.presets[0].figures.peak;
        for hz in [
            low,
            high,
            between(random, low, high),
            between(random, low, high),
        ] {
            let (request, hz) = request(&built, hz);
            let (mut machine, mut ideal) = (Machine::new(&built.kernel), Ideal::new(&built));
            machine.set(0, request);
            ideal.select(&built, 0, Some(hz));
            let (angle, distance) = ideal.poles()[0];
            let input = signal(&built, 6000, 0.5 / peak.max(1.0), |n| {
                ((angle + distance / 2.0) * n).cos()
            });
            let errors: Vec<f64> = input
                .iter()
                .map(|&x| machine.process(x) - clamp(&built, ideal.process(x)))
                .collect();
            let allowed = 10f64.powf(-50.0 / 20.0) * peak * rms(&input)
                + built.plan.limits.noise.unwrap_or(0.0);
            assert!(
                rms(&errors) <= allowed,
                "{keys} at {hz}\n{}",
                outline(&built)
            );
        }
        Some(())
    });
}
