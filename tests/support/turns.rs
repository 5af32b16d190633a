//! The calls to setters and `select` that the script makes: seeded, and some out of range.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use fastrand::Rng;

use super::script::Encoding;

pub const TURNS: u8 = 20;

#[derive(Clone, Copy)]
pub struct Turn {
    /// The index of a knob. `select` follows the last.
    pub control: usize,
    argument: f64,
}

impl Turn {
    pub fn bits(self, filter: &Built) -> u64 {
        match filter.kernel.setters().get(self.control) {
            Some(setter) => Encoding {
                width: setter.request.bytes(),
                is_float: setter.request.is_float(),
            }
            .bits(self.argument),
            None => self.argument as u64,
        }
    }

    pub fn apply(self, filter: &Built, machine: &mut Machine) {
        if self.control < filter.spec.knobs.len() {
            machine.set(self.control, self.argument);
        } else if (self.argument as usize) < filter.spec.presets.len() {
            machine.select(self.argument as usize);
        }
    }
}

/// None if the filter has nothing to set. Each round works every control, in an order of its own.
pub fn turns(filter: &Built) -> Vec<Turn> {
    let mix = |seed: u64, byte| seed.wrapping_mul(31).wrapping_add(u64::from(byte));
    let mut rng = Rng::with_seed(filter.spec.name.snake.bytes().fold(0, mix));
    let controls = filter.spec.knobs.len() + usize::from(filter.spec.has_presets());
    let mut order: Vec<_> = (0..controls).collect();
    let mut turns = Vec::new();
    for round in 0..usize::from(TURNS) {
        rng.shuffle(&mut order);
        for &control in &order {
            let argument = argument(filter, control, round, &mut rng);
            turns.push(Turn { control, argument });
        }
    }
    turns.truncate(TURNS.into());
    turns
}

/// Every other one is within the range; those between are its ends and what lies beyond.
fn argument(filter: &Built, control: usize, round: usize, rng: &mut Rng) -> f64 {
    let Some(setter) = filter.kernel.setters().get(control) else {
        return ((round + 1) % (filter.spec.presets.len() + 1)) as f64;
    };
    if !setter.choices.is_empty() {
        return rng.usize(..=filter.spec.types.len()) as f64;
    }
    let [low, high] = setter.range;
    let extremes = [
        f64::INFINITY,
        f64::NAN,
        f64::NEG_INFINITY,
        high,
        low,
        high + (high - low),
        low - 1.0,
    ];
    let value = match (round + control) % 2 {
        0 => low + rng.f64() * rng.f64().sqrt() * (high - low),
        _ => extremes[round / 2 % extremes.len()],
    };
    match (setter.request.is_float(), setter.request.bytes()) {
        (true, 4) => f64::from(value as f32),
        (true, _) => value,
        (false, _) => {
            let (least, most) = setter.request.limits();
            (value as i64).clamp(least, most) as f64
        }
    }
}
