//! Every setting of every knob keeps the promises.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_model::design::design;
use biquad_model::filter::{Control, Knob};
use biquad_plan::program::Linear;
use fastrand::Rng;

use crate::draw::{self, ALL_FORMATS, between, pick};
use crate::{Ideal, attempt, build, largest, noise, request, response_error, rms, signal};

const BELL: &str = "fs = 48000; type = 'peaking'; \
    tune = { f0 = [30, 16000], q = [0.5, 4], gain_db = [-15, 15] }";
const TONE: &str = "fs = 44100; sections = [\
    { name = 'bass', type = 'lowshelf', f0 = 100, tune = { gain_db = [-12, 12] } },\
    { name = 'mid', type = 'peaking', f0 = 1000, q = 0.7, tune = { gain_db = [-12, 0] } },\
    { name = 'treble', type = 'highshelf', tune = { f0 = [2000, 9000], gain_db = [-5, 13] } }]";
const GYRO: &str =
    "fs = 1000; type = 'notch'; q = 5; harmonics = [1, 2, 3]; tune = { f0 = [80, 250] }";

/// The f64 Direct Form 1 that the output is compared with has errors too.
const IDEAL_ROUNDING: f64 = 1e-9;

/// A section with random knobs, at 48 kHz.
pub fn section(random: &mut Rng, name: &str) -> String {
    if random.u8(..8) == 0 {
        let family = pick(
            random,
            &["'bessel'", "'elliptic', ripple_db = 1, stop_db = 40"],
        );
        let (kind, order) = (pick(random, &["lowpass", "highpass"]), random.u8(1..6));
        let low = between(random, 20.0, 5000.0).round();
        return format!(
            "{{ name = '{name}', type = '{kind}', order = {order}, family = {family}, \
             tune = {{ f0 = [{low}, {:.0}] }} }}",
            between(random, 1.5 * low, 21000.0)
        );
    }
    let kinds =
        "lowpass highpass bandpass bandpass_skirt notch allpass peaking peaking lowshelf highshelf";
    let kind = pick(random, &kinds.split(' ').collect::<Vec<_>>());
    let has_gain = kind == "peaking" || kind.ends_with("shelf");
    let wanted = random.u8(1..if has_gain { 8 } else { 4 });
    let (mut keys, mut ranges) = (
        vec![format!("name = '{name}', type = '{kind}'")],
        Vec::new(),
    );
    let f0 = between(random, 20.0, 5000.0).round();
    match wanted & 1 {
        0 => keys.push(format!("f0 = {f0}")),
        _ => ranges.push(format!(
            "f0 = [{f0}, {:.0}]",
            between(random, 1.5 * f0, 21000.0)
        )),
    }
    let q = between(random, 0.2, 3.0);
    match wanted & 2 {
        0 => keys.push(match (random.u8(..5), kind) {
            (0, _) => format!("bw_octaves = {q:.3}"),
            (1, "lowshelf" | "highshelf") => format!("slope = {:.3}", q.min(1.2)),
            (2, "lowshelf" | "highshelf" | "allpass") => "order = 1".to_owned(),
            (1, "notch" | "bandpass" | "peaking") => format!("bw_hz = {:.3}", f0 / 4.0 / q),
            (2, "notch" | "peaking") if wanted & 1 == 1 => {
                format!("q = {q:.3}, harmonics = [1, 2, 4]")
            }
            _ => format!("q = {q:.3}"),
        }),
        _ => ranges.push(format!(
            "q = [{q:.3}, {:.3}]",
            q * between(random, 1.2, 15.0)
        )),
    }
    let low = f64::from(random.i32(-24..6));
    match wanted & 4 {
        0 => keys.extend(has_gain.then(|| format!("gain_db = {low}"))),
        _ => ranges.push(format!(
            "gain_db = [{low}, {}]",
            random.i32(low as i32 + 1..=24)
        )),
    }
    format!(
        "{{ {}, tune = {{ {} }} }}",
        keys.join(", "),
        ranges.join(", ")
    )
}

pub fn random_filter(random: &mut Rng) -> String {
    let count = pick(random, &[1, 1, 1, 2, 3]);
    let mut sections: Vec<_> = ["a", "b", "c"][..count]
        .iter()
        .map(|name| section(random, name))
        .collect();
    if random.u8(..4) == 0 {
        let kind = pick(
            random,
            &["'highpass'", "'lowshelf', gain_db = 5", "'notch', q = 2"],
        );
        sections.push(format!(
            "{{ type = {kind}, f0 = {:.0} }}",
            between(random, 20.0, 900.0)
        ));
    }
    let rates = pick(
        random,
        &[
            "fs = 48000",
            "fs = 48000",
            "presets = { p = { fs = 48000 }, r = { fs = 88200 } }",
        ],
    );
    let format = pick(random, &ALL_FORMATS);
    format!(
        "format = '{format}'; {rates}; max_boost_db = 80; sections = [{}]",
        sections.join(", ")
    )
}

/// Each knob at an end or somewhere between.
pub fn random_values(built: &Built, random: &mut Rng) -> Vec<f64> {
    let value = |knob: &Knob| {
        let [low, high] = knob.range.ends;
        let within = match knob.range.control {
            Control::Type => return pick(random, &knob.choices),
            Control::GainDb | Control::DepthDb => low + (high - low) * random.f64(),
            _ => between(random, low, high),
        };
        request(built, pick(random, &[low, high, within, within])).1
    };
    built.spec.knobs.iter().map(value).collect()
}

pub fn turn(built: &Built, machine: &mut Machine, values: &[f64]) {
    for (knob, &value) in values.iter().enumerate() {
        set(built, machine, knob, value);
    }
}

pub fn set(built: &Built, machine: &mut Machine, knob: usize, value: f64) {
    match built.spec.knobs[knob].range.control {
        Control::Type => machine.set(knob, value),
        _ => machine.set(knob, request(built, value).0),
    }
}

pub fn ideal(built: &Built, preset: usize, values: &[f64]) -> Ideal {
    Ideal::of(&design(&built.spec.turned(preset, values)).unwrap())
}

pub fn assert_within_figures(keys: &str, built: &Built, random: &mut Rng) {
    let (worst, mut machine) = (built.plan.judged()[0], Machine::new(&built.kernel));
    let mut values = built.spec.starting_values();
    for _ in 0..60 {
        // Some knobs stay as they were, or as the spec has them.
        for (knob, value) in random_values(built, random).into_iter().enumerate() {
            if random.bool() {
                values[knob] = value;
                set(built, &mut machine, knob, value);
            }
        }
        let preset = random.usize(..built.spec.presets.len());
        machine.select(preset);
        let tuned = built.plan.runs_by_section().zip(machine.coefficients());
        for (run, coefficients) in tuned.skip(built.plan.tuning.as_ref().unwrap().first) {
            assert!(
                Linear::of(&run.kernel.program, coefficients).is_contractive(),
                "{keys} at {values:?}"
            );
        }
        let error = response_error(
            built,
            machine.coefficients(),
            &ideal(built, preset, &values),
        );
        assert!(
            error <= worst.coefficient_error,
            "{keys}\nat {values:?}: {error} against {}",
            worst.coefficient_error
        );
    }
}

#[test]
fn no_setting_beats_the_response_figure() {
    draw::repeat(160, 80, |random| {
        let keys = random_filter(random);
        let built = attempt(&keys).ok()?;
        assert_within_figures(&keys, &built, random);
        // One that builds only with a warning counts as refused.
        (built.worst().response_error() <= built.plan.limits.response).then_some(())
    });
    for format in ALL_FORMATS {
        for keys in [
            BELL,
            TONE,
            GYRO,
            &GYRO.replace("250] }", "250], q = [2, 9] }"),
        ] {
            let keys = format!("format = '{format}'; {keys}");
            assert_within_figures(&keys, &build(&keys), &mut Rng::with_seed(2));
        }
    }
}

#[test]
fn after_any_turning_the_output_returns_to_the_ideal_and_a_prime_holds() {
    draw::repeat(16, 75, |random| {
        let keys = random_filter(random);
        let built = attempt(&keys).ok()?;
        let mut machine = Machine::new(&built.kernel);
        // In a debug build, the interpreter also checks every step against its range.
        for x in signal(&built, 600, 1.0, |n| (n * n).sin().signum()) {
            turn(&built, &mut machine, &random_values(&built, random));
            machine.select(random.usize(..built.spec.presets.len()));
            assert!(machine.process(x).is_finite(), "{keys}");
        }
        let values = random_values(&built, random);
        turn(&built, &mut machine, &values);
        machine.select(0);
        let wanted = ideal(&built, 0, &values);
        let (worst, peak) = (built.plan.judged()[0], wanted.peak_gain());
        let (scale, level) = (built.spec.format.full_scale(), 0.2 / peak.max(1.0));
        let allowed = |input: f64| {
            (worst.response_error() + IDEAL_ROUNDING) * peak * input + 2.0 * worst.noise()
        };

        let (mut primed, x) = (machine.clone(), signal(&built, 1, level, |_| 1.0)[0]);
        primed.prime(x);
        let steady = x * wanted.response(0.0).re;
        let drift: Vec<f64> = (0..500).map(|_| primed.process(x) - steady).collect();
        assert!(
            largest(&drift) <= allowed(level * scale),
            "{keys} at {values:?}: {}",
            largest(&drift)
        );

        let settling = (40.0 * wanted.time_constant()) as usize;
        (settling < 200_000).then(|| {
            let mut samples = noise(&built, settling + 4000, level);
            let (input, wanted) = (rms(&samples), wanted.run(&samples));
            machine.process_in_place(&mut samples);
            let errors: Vec<f64> = samples.iter().zip(wanted).map(|(y, w)| y - w).collect();
            assert!(
                rms(&errors[settling..]) <= allowed(input),
                "{keys} at {values:?}"
            );
        })
    });
}

#[test]
fn a_band_in_octaves_that_is_tuned_past_nyquist_is_refused_with_fixes_that_work() {
    for (format, octaves, high, highest) in [
        ("q31", 3, 22000, 8485),
        ("q31", 1, 23500, 16970),
        ("q15", 3, 23000, 8485),
        ("f32", 3, 23000, 8485),
    ] {
        let keys = |width: &str, high: u32| {
            let tune = format!("tune = {{ f0 = [100, {high}], gain_db = [-12, 12] }}");
            format!(
                "fs = 48000; format = '{format}'; sections = [\
                 {{ name = 'a', type = 'peaking', {width}, {tune} }}, \
                 {{ name = 'b', type = 'lowpass', tune = {{ f0 = [100, 1000] }} }}]"
            )
        };
        let width = format!("bw_octaves = {octaves}");
        let error = attempt(&keys(&width, high)).unwrap_err();
        let says = [&width, &format!("at {highest} Hz or below"), "as `q`"];
        assert!(says.iter().all(|text| error.contains(text)), "{error}");
        build(&keys(&width, highest));
        build(&keys("q = 1", high));
    }
}

#[test]
fn gain_knobs_at_zero_are_transparent() {
    for format in ALL_FORMATS {
        for keys in [BELL, TONE] {
            let (built, mut random) = (
                build(&format!("format = '{format}'; {keys}")),
                Rng::with_seed(4),
            );
            let mut machine = Machine::new(&built.kernel);
            for _ in 0..20 {
                let input = noise(&built, 300, 1.0);
                let errors: Vec<f64> = input.iter().map(|&x| machine.process(x) - x).collect();
                assert_eq!(largest(&errors), 0.0, "{format} {keys}");
                turn(&built, &mut machine, &random_values(&built, &mut random));
                input.iter().for_each(|&x| _ = machine.process(x));
                for (at, knob) in built.spec.knobs.iter().enumerate() {
                    if knob.range.control == Control::GainDb {
                        machine.set(at, 0.0);
                    }
                }
            }
        }
    }
}

#[test]
fn requests_are_clamped_and_the_order_of_the_setters_does_not_matter() {
    for format in ALL_FORMATS {
        let built = build(&format!("format = '{format}'; {BELL}"));
        let coefficients = |requests: &[(usize, f64)]| {
            let mut machine = Machine::new(&built.kernel);
            requests
                .iter()
                .for_each(|&(knob, value)| machine.set(knob, request(&built, value).0));
            machine.coefficients().to_vec()
        };
        let ends = coefficients(&[(0, 16000.0), (1, 0.5), (2, -15.0)]);
        assert_eq!(coefficients(&[(2, -1e9), (1, -3.0), (0, 1e9)]), ends);
        if !built.spec.format.is_fixed() {
            assert_eq!(
                coefficients(&[(1, f64::NAN), (0, f64::INFINITY), (2, f64::NAN)]),
                ends
            );
        }
    }
}

#[test]
fn a_harmonic_drops_out_smoothly_and_comes_back() {
    for format in ["q15", "q31", "f32"] {
        let built = build(&format!("format = '{format}'; {GYRO}"));
        assert!(built.warnings.is_empty(), "{:?}", built.warnings);
        let mut machine = Machine::new(&built.kernel);
        let gain = |machine: &mut Machine, f0: f64, hz: f64| {
            turn(&built, machine, &[f0]);
            let input = signal(&built, 6000, 0.5, |n| {
                (std::f64::consts::TAU * hz / 1000.0 * n).sin()
            });
            let output: Vec<f64> = input.iter().map(|&x| machine.process(x)).collect();
            rms(&output[4000..]) / rms(&input[4000..])
        };
        assert!(gain(&mut machine, 140.0, 420.0) < 0.01);
        // Neither the end of the fade nor the alias of 600 Hz has a notch.
        assert!(gain(&mut machine, 200.0, 480.0) > 0.95);
        assert!(gain(&mut machine, 190.0, 430.0) > 0.9);
        let halfway = gain(&mut machine, 155.0, 465.0);
        assert!((halfway - 0.5).abs() < 0.02, "{halfway}");
        assert!(gain(&mut machine, 100.0, 300.0) < 0.01);
    }
}

#[test]
fn untuned_sections_keep_the_kernels_that_they_have_alone() {
    let fixed = "{ type = 'peaking', f0 = 5000, q = 1, gain_db = 3 }";
    let tuned = "{ name = 'a', type = 'lowpass', tune = { f0 = [900, 9000] } }";
    for format in ["q15", "q31", "f32"] {
        let cost = |sections: &str| {
            let built = build(&format!(
                "fs = 48000; format = '{format}'; sections = [{sections}]"
            ));
            built.plan.runs[0].kernel.cost(&built.spec)
        };
        let alone = cost(&format!("{fixed}, {fixed}"));
        assert!(cost(&format!("{tuned}, {fixed}")) <= alone, "{format}");
    }
}

#[test]
fn each_output_of_a_state_variable_filter_is_its_own_cookbook_filter() {
    let outputs = ["notch", "lowpass", "highpass", "bandpass"];
    for (format, tune) in ALL_FORMATS.iter().zip(
        ["", "; tune = { f0 = [90, 9000], q = [0.6, 6] }"]
            .iter()
            .cycle(),
    ) {
        for tune in [tune, "; tune = { f0 = [200, 2000] }"] {
            let common = format!("fs = 48000; format = '{format}'; f0 = 700; q = 3; scale_db = -4");
            let built = build(&format!(
                "{common}; type = 'state_variable'; outputs = {outputs:?}{tune}"
            ));
            let (mut machine, input) = (Machine::new(&built.kernel), noise(&built, 4000, 0.3));
            turn(&built, &mut machine, &built.spec.starting_values());
            let all: Vec<Vec<f64>> = input.iter().map(|&x| machine.process_all(x)).collect();
            for (at, output) in outputs.iter().enumerate() {
                let wanted = Ideal::new(&build(&format!("{common}; type = '{output}'")));
                let allowed = built.plan.limits.response * wanted.peak_gain() * rms(&input);
                let errors: Vec<f64> = all
                    .iter()
                    .zip(wanted.run(&input))
                    .map(|(y, w)| y[at] - w)
                    .collect();
                assert!(
                    rms(&errors) <= allowed + built.worst().noise(),
                    "{format} {output}{tune}"
                );
            }
        }
    }
}

#[test]
fn a_preset_without_sections_is_a_bypass() {
    for format in ALL_FORMATS {
        let presets = "presets = { on = {}, off = { sections = [] } }";
        let built = build(&format!(
            "fs = 48000; format = '{format}'; type = 'lowpass'; f0 = 300; {presets}"
        ));
        let (mut machine, input) = (Machine::new(&built.kernel), noise(&built, 500, 1.0));
        input.iter().for_each(|&x| _ = machine.process(x));
        machine.select(1);
        let errors: Vec<f64> = input.iter().map(|&x| machine.process(x) - x).collect();
        assert!(
            largest(&errors) <= built.plan.presets[1].figures.noise(),
            "{format}"
        );
    }
}
