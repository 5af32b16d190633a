//! Changes that glide: their way, their safety and their sound.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_plan::program::Linear;
use fastrand::Rng;

use crate::bands::{BESIDE, parametric};
use crate::changing::live_keys;
use crate::draw::{self, ALL_FORMATS, FORMATS, between, pick};
use crate::equalizers::assert_peak_holds;
use crate::knobs::{ideal, random_filter, random_values, section, set, turn};
use crate::{Ideal, attempt, build, largest, noise, rms, signal};

const SHELF: &str = "fs = 48000; type = 'lowshelf'; f0 = 500; tune = { gain_db = [-12, 12] }";
const BELL: &str = "fs = 48000; type = 'peaking'; \
    tune = { f0 = [20, 20000], q = [0.3, 10], gain_db = [-12, 12] }";

/// A running filter, and what it has been set to.
#[derive(Clone)]
struct Player<'a> {
    built: &'a Built,
    machine: Machine<'a>,
    preset: usize,
    values: Vec<f64>,
}

impl<'a> Player<'a> {
    /// At rest at a random setting.
    fn new(built: &'a Built, random: &mut Rng) -> Self {
        let (mut machine, values) = (Machine::new(&built.kernel), random_values(built, random));
        let preset = random.usize(..built.spec.presets.len());
        turn(built, &mut machine, &values);
        machine.select(preset);
        machine.prime(0.0);
        Self {
            built,
            machine,
            preset,
            values,
        }
    }

    /// Calls `select` or one setter.
    fn change(&mut self, random: &mut Rng) {
        let (knobs, presets) = (self.values.len(), self.built.spec.presets.len());
        let knob = random.usize(..knobs + usize::from(presets > 1));
        if knob == knobs {
            self.preset = (self.preset + random.usize(1..presets)) % presets;
            self.machine.select(self.preset);
        } else {
            self.values[knob] = random_values(self.built, random)[knob];
            set(self.built, &mut self.machine, knob, self.values[knob]);
        }
    }

    fn ideal(&self) -> Ideal {
        ideal(self.built, self.preset, &self.values)
    }

    fn samples(&self) -> usize {
        let spec = &self.built.spec;
        spec.glide_samples(&spec.presets[self.preset]) as usize
    }

    /// Those that the last section has at rest.
    fn coefficients(&self) -> Vec<f64> {
        let run = self.built.plan.runs.last().unwrap();
        self.machine.coefficients().last().unwrap()[..run.kernel.coefficients.len()].to_vec()
    }

    /// Filters a sample, and gives the coefficients that the last section used for it.
    fn step(&mut self, x: f64) -> Vec<f64> {
        let glides = self.machine.steps_left().last() > Some(&0);
        assert!(self.machine.process(x).is_finite());
        match glides {
            true => self.machine.passing_coefficients(),
            false => self.coefficients(),
        }
    }
}

/// Any filter that changes, with a glide of one of these lengths.
fn random_glide(random: &mut Rng, lengths: &[f64]) -> Option<(String, Built)> {
    let format = pick(random, &ALL_FORMATS);
    let keys = match random.u8(..8) {
        0 => format!("format = '{format}'; {}", parametric(random.usize(1..3))),
        1 => format!("format = '{format}'; {BESIDE}"),
        2..5 => live_keys(random),
        _ => random_filter(random),
    };
    let keys = format!("glide_ms = {}; {keys}", pick(random, lengths));
    attempt(&keys).ok().map(|built| (keys, built))
}

/// How far the rounding of `steps` steps can take a coefficient from its line, if the coefficients are
/// this large.
fn slack(built: &Built, size: f64, steps: usize) -> f64 {
    match built.spec.format.name() {
        "f32" => size * 1e-6 * steps as f64,
        "f64" => size * 2e-15 * steps as f64,
        // The phase has 15 bits for short coefficients, and falls short by up to a bit a step
        // otherwise.
        _ => 4.0 + size * steps as f64 * 0.5f64.powi(30),
    }
}

#[test]
fn a_change_takes_a_straight_line_from_where_the_coefficients_are_and_arrives_on_time() {
    draw::repeat(60, 85, |random| {
        let (keys, built) = random_glide(random, &[0.05, 0.5, 3.0])?;
        let mut player = Player::new(&built, random);
        let (mut now, mut from, mut taken, mut samples) = (player.coefficients(), Vec::new(), 0, 0);
        for _ in 0..12 {
            let aim = player.coefficients();
            if player.machine.steps_left().last() == Some(&0) {
                now.clone_from(&aim);
            }
            player.change(random);
            // A change of another section, or a repeated request, leaves this one on its way.
            let restarts = player.machine.steps_left().last() == Some(&(player.samples() - 1));
            assert!(restarts || player.coefficients() == aim, "{keys}");
            if restarts {
                (from, taken, samples) = (now.clone(), 0, player.samples());
            }
            let to = player.coefficients();
            for _ in 0..random.usize(..2 * player.samples()) {
                (now, taken) = (player.step(0.0), taken + 1);
                if taken >= samples {
                    assert_eq!(now, to, "{keys}");
                    continue;
                }
                let size = largest(&[largest(&from), largest(&to)]);
                for ((now, from), to) in now.iter().zip(&from).zip(&to) {
                    let line = from + (to - from) * taken as f64 / samples as f64;
                    assert!(
                        (now - line).abs() <= slack(&built, size, samples),
                        "{keys}\n{now} against {line}"
                    );
                }
            }
        }
        Some(())
    });
}

#[test]
fn a_glide_ends_on_the_coefficients_of_a_setter_without_one() {
    for format in ALL_FORMATS {
        for keys in [SHELF, BESIDE, &parametric(2)] {
            let [at_once, gliding] =
                [0, 20].map(|ms| build(&format!("format = '{format}'; glide_ms = {ms}; {keys}")));
            let [first, second] = [&at_once, &gliding].map(|built| {
                let mut random = Rng::with_seed(1);
                let mut player = Player::new(built, &mut random);
                (0..20).for_each(|_| player.change(&mut random));
                player.machine.process_in_place(&mut [0.0; 959]);
                assert!(!player.machine.is_gliding());
                player.machine.coefficients().to_vec()
            });
            assert_eq!(first, second, "{format} {keys}");
        }
    }
}

#[test]
fn a_request_that_is_repeated_does_not_hold_its_glide_up() {
    for format in ALL_FORMATS {
        let built = build(&format!("format = '{format}'; glide_ms = 1; {BESIDE}"));
        let mut machine = Machine::new(&built.kernel);
        for _ in 0..47 {
            set(&built, &mut machine, 0, 4.5);
            machine.select(1);
            assert!(machine.is_gliding());
            machine.process(0.0);
        }
        assert!(!machine.is_gliding(), "{format}");
    }
}

#[test]
fn blocks_change_nothing_and_prime_ends_a_glide() {
    draw::repeat(32, 85, |random| {
        let (keys, built) = random_glide(random, &[0.2, 2.0])?;
        let mut player = Player::new(&built, random);
        for x in noise(&built, 5, 0.1) {
            player.change(random);
            player.machine.process(x);
        }
        let (input, mut whole) = (noise(&built, 300, 0.1), player.machine.clone());
        let (mut block, mut singles) = (input.clone(), player.machine.clone());
        whole.process_in_place(&mut block);
        assert!(
            input
                .iter()
                .zip(block)
                .all(|(&x, y)| singles.process(x) == y),
            "{keys}"
        );

        let [primed, arrived] = [&mut player.machine, &mut whole].map(|machine| {
            machine.prime(input[0]);
            assert!(!machine.is_gliding());
            input
                .iter()
                .map(|&x| machine.process(x))
                .collect::<Vec<_>>()
        });
        assert_eq!(primed, arrived, "{keys}");
        Some(())
    });
}

/// Makes calls at gaps of up to `gap` samples, and checks the coefficients of every sample.
fn assert_every_step_shortens(
    keys: &str,
    built: &Built,
    random: &mut Rng,
    gap: usize,
    length: usize,
) {
    let (mut player, mut wait) = (Player::new(built, random), 0);
    let program = &built
        .plan
        .runs
        .last()
        .unwrap()
        .kernel
        .program
        .with_output(0);
    // In a debug build, the interpreter also checks every step against its range.
    for x in signal(built, length, 1.0, |n| (n * n).sin().signum()) {
        if wait == 0 {
            player.change(random);
            wait = random.usize(1..=gap);
        }
        let coefficients = player.step(x);
        assert!(
            Linear::of(program, &coefficients).is_contractive(),
            "{keys}\n{coefficients:?}"
        );
        wait -= 1;
    }
}

#[test]
fn every_step_shortens_the_state_under_endless_requests() {
    draw::repeat(60, 85, |random| {
        let (keys, built) = random_glide(random, &[0.05, 1.0, 20.0, 700.0])?;
        let gap = pick(random, &[1, 7, 1500]);
        assert_every_step_shortens(&keys, &built, random, gap, 1500);
        Some(())
    });
}

#[test]
fn so_does_every_step_between_settings_that_are_all_but_unstable() {
    draw::repeat(48, 60, |random| {
        // Near settings leave the line no room to spare, and the longest glide has the smallest steps.
        let (f0, q) = (
            48000.0 * draw::frequency(random),
            between(random, 10.0, 500.0),
        );
        let other = f0 * (1.0 - pick(random, &[1e-4, 1e-2, 0.9]));
        let change = match random.bool() {
            true => format!("tune = {{ f0 = [{:.3}, {f0:.3}] }}", other - 0.002),
            false => format!("presets = {{ a = {{ f0 = {f0} }}, b = {{ f0 = {other} }} }}"),
        };
        let keys = format!(
            "fs = 48000; format = '{}'; type = 'notch'; q = {q}; response_error_db = -20; \
             glide_ms = {}; {change}",
            pick(random, &ALL_FORMATS),
            pick(random, &[0.05, 20.0, 1365.0]),
        );
        let (built, gap) = (attempt(&keys).ok()?, pick(random, &[1, 2, 40, 20000]));
        assert_every_step_shortens(&keys, &built, random, gap, 6000);
        Some(())
    });
}

#[test]
fn silence_follows_silence_and_the_output_returns_to_the_ideal() {
    draw::repeat(48, 50, |random| {
        let (keys, built) = random_glide(random, &[0.05, 1.0, 20.0])?;
        let (mut player, gap) = (Player::new(&built, random), pick(random, &[1, 5, 100]));
        let (mut slowest, mut output) = (0.0f64, Vec::new());
        for (n, x) in signal(&built, 1000, 1.0, |n| (n * n).sin().signum())
            .into_iter()
            .enumerate()
        {
            if n % gap == 0 {
                player.change(random);
                slowest = slowest.max(player.ideal().time_constant());
            }
            player.machine.process(x);
        }
        let settling = Some((40.0 * slowest) as usize + 2000).filter(|&count| count < 40_000)?;
        let (mut busy, worst) = (player.clone(), built.worst());
        for n in 0..settling {
            if n % (3 * gap) == 0 {
                busy.change(random);
            }
            output.push(busy.machine.process(0.0));
        }
        let floor = built
            .plan
            .limits
            .noise
            .map_or(1e-6, |rms| 4.0 * rms.max(worst.noise()));
        assert!(largest(&output[settling - 500..]) <= floor, "{keys}");

        let wanted = player.ideal();
        let peak = wanted.peak_gain().max(1.0);
        let mut samples = noise(&built, settling + 2000, 0.2 / peak);
        let allowed = (worst.response_error() + 1e-9) * peak * rms(&samples) + 2.0 * worst.noise();
        let wanted = wanted.run(&samples);
        player.machine.process_in_place(&mut samples);
        let errors: Vec<f64> = samples.iter().zip(wanted).map(|(y, w)| y - w).collect();
        assert!(rms(&errors[settling..]) <= allowed, "{keys}");
        Some(())
    });
}

/// The peak above 2 kHz after a call, in decibels of a 100 Hz tone at the input or the output. The
/// tone has this many samples to settle.
fn click_db(
    mut player: Player,
    settling: usize,
    phase: f64,
    call: impl FnOnce(&mut Player),
) -> f64 {
    static ABOVE: LazyLock<Vec<([f64; 3], [f64; 3])>> = LazyLock::new(|| {
        let keys = "fs = 48000; format = 'f64'; type = 'highpass'; order = 8; f0 = 2000";
        Ideal::new(&build(keys)).sections
    });
    let level = 0.5 / player.ideal().response(TAU / 480.0).norm().max(8.0);
    let tone = |n: f64| (n / 1200.0).min(1.0) * (TAU * n / 480.0 + phase).sin();
    let mut samples = signal(player.built, settling + 1800, level, tone);
    let tone = largest(&samples);
    player.machine.process_in_place(&mut samples[..settling]);
    call(&mut player);
    player.machine.process_in_place(&mut samples[settling..]);
    let above = Ideal {
        sections: ABOVE.clone(),
        state: vec![[0.0; 4]; ABOVE.len()],
    };
    let click = largest(&above.run(&samples)[settling..]);
    20.0 * (click / tone.max(largest(&samples))).log10()
}

/// The loudest click of some random calls.
fn worst_click_db(built: &Built, calls: usize) -> f64 {
    let mut random = draw::seeded();
    let click = |_| {
        let (player, phase) = (Player::new(built, &mut random), TAU * random.f64());
        click_db(player, 3000, phase, |player| player.change(&mut random))
    };
    (0..calls).map(click).fold(f64::MIN, f64::max)
}

#[test]
fn with_20_ms_a_change_does_not_click() {
    let presets = |first: &str, second: &str| {
        format!("fs = 48000; presets = {{ a = {{ {first} }}, b = {{ {second} }} }}")
    };
    let bass = "type = 'lowshelf', f0 = 200, gain_db = 12";
    for keys in [
        SHELF,
        BELL,
        BESIDE,
        &parametric(1),
        "fs = 48000; type = 'lowpass'; order = 4; tune = { f0 = [50, 16000] }",
        "fs = 48000; type = 'highpass'; tune = { f0 = [20, 2000], q = [0.5, 4] }",
        "fs = 48000; type = 'notch'; q = 4; tune = { f0 = [60, 6000], depth_db = [0, 60] }",
        &presets(bass, "sections = []"),
        &presets(bass, &format!("{bass}, invert = true")),
        &presets(
            bass,
            "type = 'highpass', order = 4, f0 = 3000, scale_db = -6",
        ),
        &presets(
            "type = 'lowpass', f0 = 8000, q = 8",
            "type = 'lowpass', f0 = 50, q = 8",
        ),
    ] {
        for format in FORMATS {
            let built = build(&format!("format = '{format}'; glide_ms = 20; {keys}"));
            let db = worst_click_db(&built, draw::cases(12 * (1 + built.spec.knobs.len())));
            assert!(db <= -50.0, "{format} {keys}: {db} dB");
        }
    }
    assert!(worst_click_db(&build(&format!("glide_ms = 0; {SHELF}")), 10) > -20.0);
}

/// The exception in `docs/changing.md`.
#[test]
fn nor_much_does_a_jump_across_the_range_from_a_resonance_on_the_tone() {
    let built = build(&format!("glide_ms = 20; {}", parametric(1)));
    let (mut player, mut worst) = (Player::new(&built, &mut draw::seeded()), f64::MIN);
    for (kind, gain) in (0..7).flat_map(|kind| [(kind, -12.0), (kind, 12.0)]) {
        player.values = vec![100.0, 10.0, gain, f64::from(kind)];
        turn(&built, &mut player.machine, &player.values);
        player.machine.prime(0.0);
        for (knob, value) in [(0, 20000.0), (1, 0.3)] {
            for phase in [0.0, 0.8, 1.6, 2.4] {
                let call = |player: &mut Player| player.machine.set(knob, value);
                worst = worst.max(click_db(player.clone(), 12000, phase, call));
            }
        }
    }
    assert!((-42.0..-40.0).contains(&worst), "{worst}");
}

#[test]
fn the_switch_peak_counts_the_glide() {
    let peak = |ms: u32| {
        let built = build(&format!(
            "glide_ms = {ms}; fs = 8000; type = 'notch'; tune = {{ f0 = [100, 3900], q = [0.5, 9] }}"
        ));
        built.plan.switch_peak.unwrap().most
    };
    assert!(
        peak(200) < 1.5 && peak(0) > 2.0,
        "{} {}",
        peak(200),
        peak(0)
    );
    draw::repeat(24, 50, |random| {
        let names = &["a", "b"][..random.usize(1..=2)];
        let sections: Vec<String> = names.iter().map(|name| section(random, name)).collect();
        let keys = format!(
            "fs = 48000; max_boost_db = 200; glide_ms = {}; sections = [{}]",
            pick(random, &[1, 5, 20]),
            sections.join(", ")
        );
        assert_peak_holds(&keys, random, 60, 1.1)
    });
}
