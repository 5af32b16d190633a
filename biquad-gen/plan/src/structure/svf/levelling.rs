//! Keeps a change quiet, by scaling the input down at the settings whose state would be large.

use biquad_model::analysis::largest;
use biquad_model::filter::Control;

use super::coefficients::Mix;
use crate::structure::Site;

/// A change whose estimated peak is less than this is not worth a multiply to quieten it.
const HARMLESS_THUMP: f64 = 1.5;
/// Near fs/2, the state may hold up to this many times a tone before it is scaled down. More than that
/// would be heard after a switch to a low corner.
pub const HIGHEST: f64 = 1.5;

/// The rule for the coefficient `level`, which scales the input down where the state would be large. A
/// tone then leaves about as much in the state at every setting, and a change between them is quiet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Levelling {
    /// Whether to scale by 1/Q, since a resonance holds Q times its input.
    pub width: bool,
    /// Whether to scale down near fs/2, where an integrator holds its output divided by cos(π·f0/fs).
    pub height: bool,
    /// Whether to scale by cos(π·f0/fs) at every frequency, and by the square root of the factor by
    /// which a bell's gain has changed 1/Q. This is for a filter whose gain and frequency may jump
    /// together.
    pub firm: bool,
}

impl Levelling {
    pub fn level(self, shape: &Mix) -> f64 {
        let factors = [
            (self.width, (shape.k() / shape.widening).min(1.0)),
            (self.height, (HIGHEST * shape.cosine).min(1.0)),
            (self.firm, shape.cosine * shape.widening.sqrt()),
        ];
        let wanted = factors.into_iter().filter(|(is_wanted, _)| *is_wanted);
        wanted.map(|(_, factor)| factor).product()
    }

    /// Estimates the peak of a switch between these rows: the most that one row's state can show in
    /// another's output, relative to their gains.
    fn thump(self, shapes: &[&Mix]) -> f64 {
        let [mut held, mut shown] = [[0.0; 2]; 2];
        for shape in shapes {
            let (k, high) = (shape.k(), shape.high);
            let centre = libm::hypot(shape.band, (high - shape.low) / k);
            let gain = largest([1.0, high.abs(), shape.low.abs(), centre]);
            let scale = self.level(shape) * libm::hypot(1.0, shape.g());
            let weight = libm::hypot(k * (shape.band - high), shape.low - high);
            for (most, own) in [
                (&mut held, scale / k.min(1.0)),
                (&mut shown, weight / scale),
            ] {
                *most = [own.max(most[0]), (own / gain).max(most[1])];
            }
        }
        f64::min(held[1] * shown[0], held[0] * shown[1])
    }

    /// The least levelling that keeps a switch quiet, or else the quietest.
    pub fn choose(site: &Site, shapes: &[Mix]) -> Self {
        let of_section = |levelling: Self, first: usize| {
            let rows: Vec<&Mix> = shapes[first..].iter().step_by(site.sections).collect();
            levelling.thump(&rows)
        };
        let thump = |levelling| largest((0..site.sections).map(|at| of_section(levelling, at)));
        let harmless = if site.thumps { 0.0 } else { HARMLESS_THUMP };
        let mut best = Self::default();
        if site.thumps
            && [Control::F0, Control::GainDb]
                .iter()
                .all(|c| site.controls.contains(c))
        {
            return Self {
                width: true,
                firm: true,
                ..best
            };
        }
        for (width, height) in [(true, false), (false, true), (true, true)] {
            let next = Self {
                width,
                height,
                firm: false,
            };
            // Scaling down near fs/2 makes the steady state depend on the setting, so it is a last
            // resort.
            if (site.thumps || !height) && thump(best) > harmless.max(1.1 * thump(next)) {
                best = next;
            }
        }
        best
    }
}
