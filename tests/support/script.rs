//! What every build of a filter is asked to do, and what the interpreter answers.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;

use super::turns::{TURNS, turns};

/// In the order of driver.c's `enum op`.
#[derive(Clone, Copy, PartialEq)]
pub enum Op {
    Signal,
    Singles,
    Apart,
    InPlace,
    Prime,
    PrimeChannels,
    Set,
    Reset,
    Mark,
}

/// An operation, its count, and a bit for each buffer that moves it by one sample.
pub struct Step(pub Op, pub u8, pub u8);

const NOISE: u8 = 0;
const QUIET: u8 = 1;
/// A few LSB, or subnormal floats.
const TINY: u8 = 2;
const RAILS: u8 = 3;
const HIGH: u8 = 4;
const LOW: u8 = 5;
const SILENCE: u8 = 6;

pub const LONGEST_BLOCK: u8 = 64;

/// Named phases, each of which ends by printing the digest.
pub fn phases() -> Vec<(&'static str, Vec<Step>)> {
    use Op::*;
    let signal = |kind| Step(Signal, kind, 0);
    let blocks = |op, skews: &[u8]| {
        let lengths = (0..=9).flat_map(|n| skews.iter().map(move |&skew| Step(op, n, skew)));
        let long = skews.iter().map(|&skew| Step(op, LONGEST_BLOCK, skew));
        lengths.chain(long).collect()
    };
    let both = |n| [Step(Singles, 3, 1), Step(InPlace, n, 0)];
    let each = |kinds: &[u8], ops: &[Op], n| {
        let steps = |&kind| {
            let ops = ops.iter().map(|&op| Step(op, 0, 0));
            [signal(kind)].into_iter().chain(ops).chain(both(n))
        };
        kinds.iter().flat_map(steps).collect()
    };
    let settings = (0..TURNS).flat_map(|index| {
        let kind = [QUIET, NOISE, RAILS][usize::from(index % 3)];
        let prime = (index % 5 == 3).then_some(Step(Prime, 0, 0));
        let start = [signal(kind), Step(Set, index, 0)];
        start.into_iter().chain(prime).chain(both(9))
    });
    let singles = vec![signal(QUIET), Step(Singles, 12, 0), Step(Singles, 12, 1)];
    let mut phases: Vec<(_, Vec<Step>)> = vec![
        ("tiny input", each(&[TINY], &[], 9)),
        ("single samples", singles),
        ("blocks apart", blocks(Apart, &[1, 2])),
        ("blocks in place", blocks(InPlace, &[0, 1])),
        (
            "full scale",
            each(&[NOISE, RAILS, HIGH, LOW, SILENCE], &[], 32),
        ),
        ("prime", each(&[QUIET, HIGH, LOW, TINY], &[Prime], 5)),
        ("prime_channel", each(&[NOISE], &[PrimeChannels], 5)),
        ("select and setters", settings.collect()),
        ("reset", each(&[NOISE], &[Reset], 9)),
    ];
    for (_, steps) in &mut phases {
        steps.push(Step(Mark, 0, 0));
    }
    phases
}

/// How a value is laid out in memory.
#[derive(Clone, Copy)]
pub struct Encoding {
    pub width: usize,
    pub is_float: bool,
}

impl Encoding {
    pub fn of_samples(filter: &Built) -> Self {
        Self {
            width: filter.kernel.sample.bytes(),
            is_float: filter.kernel.sample.is_float(),
        }
    }

    pub fn bits(self, value: f64) -> u64 {
        match (self.is_float, self.width) {
            (true, 4) => (value as f32).to_bits().into(),
            (true, _) => value.to_bits(),
            (false, _) => value as i64 as u64,
        }
    }

    /// driver.c's `fill`.
    fn sample(self, signal: u8, seed: &mut u32) -> f64 {
        *seed ^= *seed << 13;
        *seed ^= *seed >> 17;
        *seed ^= *seed << 5;
        let (r, sign, bits) = (*seed, 1 << 31, 8 * self.width as u32);
        let negative = signal == LOW || (signal != HIGH && r & sign != 0);
        let full = f64::from(1u32 << (bits.min(32) - 1));
        match (signal, self.is_float) {
            (SILENCE, _) => 0.0,
            (RAILS.., true) => [1.0, -1.0][usize::from(negative)],
            (RAILS.., false) => [full - 1.0, -full][usize::from(negative)],
            (TINY, false) => f64::from(r as i32 >> 29),
            (_, false) => f64::from(r as i32 >> (6 * signal) >> (32 - bits)),
            (_, true) => {
                let (bias, octave) = [(127, 1 << 23), (1023, 1 << 20)][self.width / 8];
                let exponent = [bias - 2, bias - 8, 0][usize::from(signal)];
                let high = r & sign | (exponent * octave + (r & (2 * octave - 1)));
                match self.width {
                    4 => f32::from_bits(high).into(),
                    _ => f64::from_bits(u64::from(high) << 32 | u64::from(r)),
                }
            }
        }
    }
}

/// The adapters' `fold`, which makes one sample of several outputs and leaves a lone one as it is.
fn fold(outputs: impl Iterator<Item = u64>) -> u64 {
    let mut folded = [0u8; 8];
    for bits in outputs {
        for (sum, byte) in folded.iter_mut().zip(bits.to_le_bytes()) {
            *sum = sum.wrapping_mul(3).wrapping_add(byte);
        }
    }
    u64::from_le_bytes(folded)
}

/// The digest after each phase.
pub fn interpret(filter: &Built) -> Vec<u32> {
    let encoding = Encoding::of_samples(filter);
    let at_rest = vec![Machine::new(&filter.kernel); filter.spec.channels];
    let mut channels = at_rest.clone();
    let turns = turns(filter);
    let (mut seed, mut signal, mut digest, mut marks) = (1, NOISE, 0u32, Vec::new());
    for Step(op, count, skew) in phases().into_iter().flat_map(|(_, steps)| steps) {
        let mut sample = || encoding.sample(signal, &mut seed);
        match op {
            Op::Signal => signal = count,
            Op::Prime => {
                let x = sample();
                channels.iter_mut().for_each(|channel| channel.prime(x));
            }
            Op::PrimeChannels => channels.iter_mut().for_each(|one| one.prime(sample())),
            Op::Set => {
                if let Some(turn) = turns.get(usize::from(count)) {
                    channels.iter_mut().for_each(|one| turn.apply(filter, one));
                }
            }
            Op::Reset => channels.clone_from(&at_rest),
            Op::Mark => marks.push(digest),
            Op::Singles | Op::Apart | Op::InPlace => {
                let untouched = u64::from_le_bytes([0x5a; 8]);
                let mut output = vec![untouched];
                for _ in 0..count {
                    for channel in &mut channels {
                        let outputs = match filter.spec.outputs.len() {
                            0 => vec![channel.process(sample())],
                            _ => channel.process_all(sample()),
                        };
                        output.push(fold(outputs.into_iter().map(|y| encoding.bits(y))));
                    }
                }
                output.extend((skew & 1 == 1).then_some(untouched));
                for bits in output {
                    for &byte in &bits.to_le_bytes()[..encoding.width] {
                        digest = (digest ^ u32::from(byte)).wrapping_mul(16_777_619);
                    }
                }
            }
        }
    }
    marks
}
