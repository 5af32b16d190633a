//! Goes from a section's knobs to the values that place its poles, and to the weights of its outputs.

use std::f64::consts::{LOG2_10, PI};

use biquad_model::analysis::pow2;
use biquad_model::design::Law;
use biquad_model::filter;
use biquad_model::filter::{Control, Response, Types, Width};
use biquad_model::sort::Sort;

use super::SampledSetting;
use super::poles::Poles;
use crate::program::Expr;
use crate::program::calculator::{Calculator, Operand};

/// No computed sine or cosine is more than this many times the true one.
const ROUNDED: f64 = 1.0 + 1e-6;

pub struct ComputedSection {
    pub poles: Poles,
    /// The weights of the input, of the band-pass integrator and of the low-pass integrator in the
    /// output.
    pub high: Operand,
    pub band: Operand,
    pub low: Operand,
    /// 1/Q without the effect of a gain knob.
    pub width: Operand,
    /// The square root of the factor by which a gain knob has multiplied 1/Q.
    pub root_of_widening: Operand,
}

struct FormulaWriter<'a> {
    calculator: &'a mut Calculator,
    samples: &'a [SampledSetting<'a>],
    controls: &'a [Control],
    /// If the type is a knob: the expression for its number, and the list that the number indexes.
    kind: Option<(Expr, Types)>,
}

/// The angle π·x, as its sine and its cosine.
struct Angle {
    sine: Operand,
    cosine: Operand,
    /// The sine over x.
    sinc: Operand,
    /// The strength of a harmonic that fades out near fs/2, from one down to zero.
    presence: Operand,
}

impl ComputedSection {
    /// The array has f0, Q, the gain and the depth. Those among `controls` are in their setters' units.
    pub fn new(
        calculator: &mut Calculator,
        samples: &[SampledSetting],
        controls: &[Control],
        [f0, q, gain, depth]: [Operand; 4],
        kind: Option<(Expr, Types)>,
    ) -> Self {
        let mut writer = FormulaWriter {
            calculator,
            samples,
            controls,
            kind,
        };
        let (law, one) = (samples[0].law, writer.each(|_| 1.0));
        let angle = writer.angle(f0);
        // Whichever of these a section does not need are removed from the program later.
        let [root, per_root] = writer.root_of_a(&gain);
        let a = writer.times("a", &root, &root);
        let per_a = writer.times("per_a", &per_root, &per_root);
        let squared = writer.times("a_squared", &a, &a);
        let written = writer.width(q, &angle, [&a, &per_a]);
        let has_one_pole = law.width == Width::FirstOrder;
        let effect = |response: Option<Response>| match (response, has_one_pole) {
            (Some(Response::Peaking), _) => (&one, &per_a, [&one, &squared, &one]),
            (Some(Response::Lowshelf), false) => (&per_root, &one, [&one, &a, &squared]),
            (Some(Response::Lowshelf), true) => (&per_a, &one, [&one, &a, &squared]),
            (Some(Response::Highshelf), false) => (&root, &one, [&squared, &a, &one]),
            (Some(Response::Highshelf), true) => (&a, &one, [&squared, &a, &one]),
            _ => (&one, &one, [&one; 3]),
        };
        let widening = writer.by_type("widening", |_, response| effect(response).1.clone());
        let k = writer.times("k", &written, &widening);
        let tilt = writer.by_type("shelf", |_, response| effect(response).0.clone());
        let tilt = writer.times("tilt", &tilt, &writer.each(|one| one.law.ratio));
        let floor = controls
            .contains(&Control::DepthDb)
            .then(|| writer.floor(&depth));
        let [high, band, low] = [(0, "high"), (1, "band"), (2, "low")].map(|(at, name)| {
            writer.by_type(name, |writer, response| {
                let gains = writer.each(|one| match response {
                    // A filter with several outputs has the coefficients of its high-pass.
                    _ if !one.recipe.form.outputs.is_empty() => f64::from(at == 0),
                    Some(chosen) if writer.kind.is_some() => Law::gains(chosen)[at],
                    _ => one.law.gains[at],
                });
                let gains = floor.as_ref().filter(|_| at == 1).unwrap_or(&gains);
                writer.calculator.times(effect(response).2[at], gains)
            })
        });
        let [band, low] = [band, low].map(|gain| writer.calculator.sum(&gain, -1.0, &high));
        let band = writer.calculator.times(&band, &k);
        let band = writer.by_type("band_weight", |_, response| match response {
            // The peak gain of this band-pass is Q, which cancels k.
            Some(Response::BandpassSkirt) => one.clone(),
            _ => band.clone(),
        });
        let is_on = writer.each(|one| f64::from(!one.is_bypassed));
        let presence = writer.times("heard", &angle.presence, &is_on);
        let [band, low] = [band, low].map(|weight| writer.calculator.times(&weight, &presence));
        let high = writer.calculator.times(&high, &is_on);
        let through = writer.each(|one| f64::from(one.is_bypassed));
        let high = writer.calculator.sum(&high, 1.0, &through);
        let is_widened =
            law.response == Some(Response::Peaking) && controls.contains(&Control::GainDb);
        // With a width in hertz, k·sine·cosine is constant, and so is r.
        let steady = |(one, widening): (&SampledSetting, f64)| match one.law.width {
            Width::Hz(hz) if controls == [Control::F0] && tilt.values().all(|tilt| tilt == 1.0) => {
                Some(1.0 / (1.0 + widening * libm::tan(PI * hz / one.fs)))
            }
            _ => None,
        };
        let steady: Option<Vec<f64>> = samples.iter().zip(widening.values()).map(steady).collect();
        let steady = steady.map(Operand::known);
        Self {
            poles: Poles {
                sine: writer.calculator.times(&angle.sine, &tilt),
                cosine: angle.cosine,
                k: (!has_one_pole).then(|| k.clone()),
                tilt: tilt.least(),
                steady,
            },
            high,
            band,
            low,
            width: if is_widened { written } else { k },
            root_of_widening: if is_widened { per_root } else { one },
        }
    }
}

impl FormulaWriter<'_> {
    fn each(&self, of: impl Fn(&SampledSetting) -> f64) -> Operand {
        Operand::known(self.samples.iter().map(of))
    }

    /// The unit of a key's value, in hertz or decibels.
    fn unit(&self, control: Control) -> f64 {
        match self.controls.contains(&control) {
            true => self.calculator.ty.request_unit(),
            false => 1.0,
        }
    }

    fn times(&mut self, name: &str, p: &Operand, q: &Operand) -> Operand {
        let product = self.calculator.times(p, q);
        self.calculator.name(name, product)
    }

    /// The number that `of` gives for the section's type. If the type is a knob, the program chooses
    /// among the results at run time.
    fn by_type(
        &mut self,
        name: &str,
        of: impl Fn(&mut Self, Option<Response>) -> Operand,
    ) -> Operand {
        let law = self.samples[0].law;
        let Some((kind, all)) = self.kind.clone() else {
            return of(self, law.response);
        };
        let mut choices: Vec<(Operand, Vec<Response>)> = Vec::new();
        for &response in law.types.iter() {
            let number = of(self, Some(response));
            match choices.iter_mut().find(|(known, _)| known.is_same(&number)) {
                Some((_, types)) => types.push(response),
                None => choices.push((number, vec![response])),
            }
        }
        // The result that the most types share is the default, and needs no test.
        choices.order_by_key(|(_, types)| std::cmp::Reverse(types.len()));
        let (mut chosen, _) = choices.remove(0);
        for (number, types) in choices {
            let condition = kind.is_among(types.iter().filter_map(|&one| all.number(one)));
            let holds = |one: &SampledSetting| one.response.is_some_and(|own| types.contains(&own));
            let holds: Vec<bool> = self.samples.iter().map(holds).collect();
            chosen = self
                .calculator
                .choose((condition, &holds), &number, &chosen);
            chosen = self.calculator.name(name, chosen);
        }
        chosen
    }

    /// The gain at the centre of a notch.
    fn floor(&mut self, depth: &Operand) -> Operand {
        let rate = -self.unit(Control::DepthDb) * LOG2_10 / 20.0;
        let exponent = self.times("octaves_down", depth, &self.each(|_| rate));
        self.calculator.exp2("bottom", &exponent)
    }

    /// √A and its reciprocal. A float gets the reciprocal by division, and an integer by a second power
    /// of two.
    fn root_of_a(&mut self, gain: &Operand) -> [Operand; 2] {
        let rate = self.unit(Control::GainDb) * LOG2_10 / 80.0;
        let exponent = self.times("octaves", gain, &self.each(|_| rate));
        let root = self.calculator.exp2("root", &exponent);
        let reciprocal = if self.calculator.ty.is_float() {
            let quotient = self.calculator.over(&self.each(|_| 1.0), "root", &root);
            self.calculator.name("per_root", quotient)
        } else {
            let negated = self.calculator.times(&exponent, &self.each(|_| -1.0));
            self.calculator.exp2("per_root", &negated)
        };
        [root, reciprocal]
    }

    fn angle(&mut self, mut f0: Operand) -> Angle {
        let (unit, [start, end]) = (self.unit(Control::F0), filter::Section::FADE);
        // The knob's value at which this biquad's frequency is `share` times fs.
        let at =
            |writer: &Self, share: f64| writer.each(|one| share * one.fs / one.law.harmonic / unit);
        let step = self.each(|one| one.law.harmonic * unit / one.fs);
        let mut presence = self.each(|_| 1.0);
        if self.samples[0].law.fades {
            let (zero, last) = (self.each(|_| 0.0), at(self, end));
            f0 = self.calculator.clamp("held", &f0, [&zero, &last]);
            let left = self.calculator.sum(&last, -1.0, &f0);
            let rate = self
                .calculator
                .times(&step, &self.each(|_| 1.0 / (end - start)));
            let left = self.calculator.times(&left, &rate);
            presence = self.calculator.hold("presence", &left, [0.0, 1.0]);
        }
        let is_integer = !self.calculator.ty.is_float() && self.controls.contains(&Control::F0);
        let x = match is_integer {
            true => self.calculator.product(&f0, &step, Some(32), f64::INFINITY),
            false => self.calculator.times(&f0, &step),
        };
        let x = self.calculator.name("x", x);
        let rest = if is_integer {
            // Subtract from one LSB less than a half, which makes up for x having been rounded down.
            self.calculator
                .sum(&self.each(|_| 0.5 - pow2(-32)), -1.0, &x)
        } else {
            // Near fs/2 this difference is exact.
            let rest = self.calculator.sum(&at(self, 0.5), -1.0, &f0);
            self.calculator.times(&rest, &step)
        };
        let rest = self.calculator.name("rest_of_x", rest);
        let [sinc, other] = [&x, &rest].map(|x| self.calculator.sinc(x));
        let sinc = self.calculator.name("sinc", sinc);
        let sine = if is_integer {
            // A low x has few significant bits, so the sine is made from the request, which has them
            // all.
            let top = (self.calculator.interval(&x.expr()).1 + 2) as f64 * x.unit();
            let slope = self.calculator.upper_product(&sinc, &step);
            (self.calculator)
                .product(&f0, &slope, None, libm::sin(PI * top) * ROUNDED)
                // This makes up for c1 being rounded down, which lowers the frequency.
                .raised(1)
        } else {
            self.calculator.times(&x, &sinc)
        };
        let cosine = match is_integer {
            true => self.calculator.product(&rest, &other, None, ROUNDED),
            false => self.calculator.times(&rest, &other),
        };
        Angle {
            sine: self.calculator.name("sine", sine),
            cosine: self.calculator.name("cosine", cosine),
            sinc,
            presence,
        }
    }

    /// 1/Q, from the key that gives the width.
    fn width(&mut self, q: Operand, angle: &Angle, [a, per_a]: [&Operand; 2]) -> Operand {
        let unit = self.unit(Control::Q);
        let constant = self.each(|one| match one.law.width {
            Width::Q(_) | Width::FirstOrder => 1.0 / unit,
            Width::Hz(hz) => libm::tan(PI * hz / one.fs),
            Width::Octaves(octaves) => octaves * PI / 2.0,
            Width::Slope(slope) => 1.0 / slope - 1.0,
        });
        let width = match self.samples[0].law.width {
            Width::FirstOrder => constant,
            Width::Q(_) => self.calculator.over(&constant, "q", &q),
            Width::Hz(_) => {
                let spread = self.times("spread", &angle.sine, &angle.cosine);
                self.calculator.over(&constant, "spread", &spread)
            }
            Width::Octaves(_) => {
                let spread = self.times("spread", &angle.sinc, &angle.cosine);
                let half = self.calculator.over(&constant, "spread", &spread);
                let half = self.calculator.name("half_band", half);
                let below = self.calculator.times(&half, &self.each(|_| -1.0));
                let upper = self.calculator.exp2("upper", &half);
                let lower = self.calculator.exp2("lower", &below);
                self.calculator.sum(&upper, -1.0, &lower)
            }
            Width::Slope(_) => {
                let both = self.calculator.sum(a, 1.0, per_a);
                let both = self.calculator.times(&both, &constant);
                let square = self.calculator.sum(&both, 1.0, &self.each(|_| 2.0));
                self.calculator.sqrt("k", square)
            }
        };
        self.calculator.name("per_q_written", width)
    }
}
