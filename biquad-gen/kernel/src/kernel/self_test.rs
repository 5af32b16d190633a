//! Works out the known answer that a generated `self_test` must reproduce.
//!
//! The templates spell out the same steps. They hash the tables. Then, for each setting, they prime the
//! filter and hash its output for a block and for single samples. A filter that glides is primed before
//! the change, so that the glide is tested.

use biquad_plan::program::Ty;
use biquad_plan::program::interpret::Value;

use super::{FilterKernel, Machine, Setter};

/// Frames in the block: odd, so that both the unrolled loop and the remainder run.
pub const BLOCK: usize = 19;
/// Blocks for each setting; the later ones are quieter, since saturation hides errors.
pub const ROUNDS: u32 = 6;

/// One step of a multiplicative hash. It is a bijection, so no single change can go unseen.
fn mix(digest: u32, word: u32) -> u32 {
    (digest ^ word).wrapping_mul(0x0100_0193).rotate_left(5)
}

fn digest_value(digest: u32, ty: Ty, value: f64) -> u32 {
    match ty {
        Ty::F32 => mix(digest, (value as f32).to_bits()),
        Ty::F64 => mix(
            mix(digest, value.to_bits() as u32),
            (value.to_bits() >> 32) as u32,
        ),
        Ty::I16 => mix(digest, (value as i16 as u16).into()),
        _ => mix(digest, value as i32 as u32),
    }
}

/// Noise that is `quieter` bits below full scale.
fn noise(seed: &mut u32, ty: Ty, quieter: u32) -> f64 {
    *seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    let word = *seed as i32 >> quieter;
    match ty {
        Ty::I16 => (word >> 16).into(),
        Ty::I32 => word.into(),
        _ => f64::from(word >> 8) / 8_388_608.0,
    }
}

/// How many settings are tested.
pub fn settings(kernel: &FilterKernel) -> usize {
    kernel
        .coefficients
        .len()
        .max(if kernel.retune.is_some() { 3 } else { 1 })
}

/// The request for one knob in each of those settings.
pub fn requests(kernel: &FilterKernel, knob: usize) -> Vec<f64> {
    let Setter {
        range: [low, high],
        request,
        ref choices,
        ..
    } = kernel.setters()[knob];
    let values = [
        low,
        Value::new(request, low + 0.37 * (high - low)).real(),
        high,
    ];
    let values = if choices.is_empty() {
        &values[..]
    } else {
        choices
    };
    (0..settings(kernel))
        .map(|setting| values[(setting + knob) % values.len()])
        .collect()
}

pub fn answer(kernel: &FilterKernel, channels: usize) -> u32 {
    let coefficients = kernel.coefficients.iter().flatten().flatten();
    let mut digest = coefficients.fold(0, |digest, &value| {
        digest_value(digest, kernel.coefficient_type, value)
    });
    for &value in kernel.tables.iter().flat_map(|table| &table.rows).flatten() {
        digest = digest_value(digest, kernel.work, value);
    }
    let mut seed = 1;
    let mut machines = vec![Machine::new(kernel); channels];
    for setting in 0..settings(kernel) {
        let level = noise(&mut seed, kernel.sample, 2);
        for machine in &mut machines {
            if kernel.glide.is_some() {
                machine.prime(level);
            }
            machine.select(setting % kernel.coefficients.len());
            for knob in 0..kernel.setters().len() {
                machine.set(knob, requests(kernel, knob)[setting]);
            }
            if kernel.glide.is_none() {
                machine.prime(level);
            }
        }
        for round in 0..ROUNDS {
            for index in 0..BLOCK * channels {
                let x = noise(&mut seed, kernel.sample, 2 * round);
                for y in machines[index % channels].process_all(x) {
                    digest = digest_value(digest, kernel.sample, y);
                }
            }
        }
    }
    digest
}
