//! Writes the formulas with which a setter works out the state-variable form's coefficients from its
//! knobs.
//!
//! With x = f0/fs, g is sin(π·x) over cos(π·x), but the two are kept apart and never divided. A bell
//! divides k by A = 10^(gain_db/40), and a shelf multiplies the sine by √A or by its reciprocal.
//!
//! Start with [`Formulas::new`]. `section` goes from the knobs to g, k and the weights, and `poles`
//! from there to c1, c2 and c3. All of it is written with the calculator.

mod poles;
mod section;

use biquad_model::analysis::{Poly, Transfer, floor_log2, largest, pow2};
use biquad_model::design::Law;
use biquad_model::filter::{Control, Response, Types};

use super::Recipe;
use super::coefficients::PerCoefficient;
use super::coefficients::SvfCoefficient::{self, *};
use super::levelling::HIGHEST;
use crate::program::calculator::{Calculator, Columns, Operand};
use crate::program::{Expr, Program, Ty};
use crate::structure::tunable::change;
use crate::structure::{SiteRow, Uncertain};
use section::ComputedSection;

/// One biquad at one setting.
pub struct SampledSetting<'a> {
    pub recipe: &'a Recipe,
    pub law: Law,
    pub row: SiteRow,
    /// Its row in the setter's table.
    pub place: usize,
    pub fs: f64,
    /// The filter's overall gain, if this biquad has it.
    pub gain: f64,
    /// The value of each of [`Control::NUMBERS`].
    pub values: [f64; 4],
    /// The section's type at this setting.
    pub response: Option<Response>,
    pub is_bypassed: bool,
    /// For each of its knobs, in the setter's units: the ends of the range, and the start.
    pub knobs: Vec<[f64; 3]>,
}

/// A setter's formulas. The program reads the knobs through `Op::Coefficient`.
#[derive(Clone, Debug)]
pub struct Formulas {
    pub program: Program,
    pub columns: Columns,
    /// The result for each stored coefficient.
    pub coefficients: Vec<Expr>,
    /// For each knob, the fraction bits that are added to its request. With them, a knob that has not
    /// been set can keep a starting value that lies between two requests.
    pub fracs: Vec<i32>,
}

impl Formulas {
    /// Returns the formulas, and the section that they give for each sample, or `None` if a step could
    /// overflow. `types` are the whole filter's.
    pub fn new(
        ty: Ty,
        types: Types,
        controls: &[Control],
        samples: &[SampledSetting],
    ) -> Option<(Self, Vec<Uncertain>)> {
        let mut calculator = Calculator::new(ty, samples.iter().map(|one| one.place).collect());
        let mut knobs =
            [0, 1, 2, 3].map(|at| Operand::known(samples.iter().map(|one| one.values[at])));
        let (mut fracs, mut kind) = (Vec::new(), None);
        for (at, &control) in controls.iter().enumerate() {
            if control == Control::Type {
                kind = Some((calculator.input_type(), types));
                fracs.push(0);
                continue;
            }
            let knob = input(&mut calculator, samples, at, control);
            fracs.push(knob.frac());
            knobs[control as usize] = calculator.name(&format!("{}_knob", control.name()), knob);
        }
        let section = ComputedSection::new(&mut calculator, samples, controls, knobs, kind);
        let coefficients = coefficients(&mut calculator, samples, section);
        for coefficient in coefficients.iter().filter(|_| !ty.is_float()) {
            calculator.interval(&coefficient.expr());
        }
        let built = |(at, sample)| uncertain(&coefficients, at, sample);
        let formulas = Self {
            program: calculator.program,
            columns: calculator.columns,
            coefficients: coefficients.iter().map(Operand::expr).collect(),
            fracs,
        };
        (calculator.fits).then(|| (formulas, samples.iter().enumerate().map(built).collect()))
    }
}

/// Declares a knob as an input, in the units that its setter takes.
fn input(
    calculator: &mut Calculator,
    samples: &[SampledSetting],
    at: usize,
    control: Control,
) -> Operand {
    let (ty, unit) = (calculator.ty, calculator.ty.request_unit());
    let ends = || samples.iter().flat_map(|sample| sample.knobs[at]);
    let frac = match ty.is_float() {
        true => 0,
        false => floor_log2(f64::from(i32::MAX) / largest(ends().map(f64::abs))).min(30),
    };
    let coefficient = |value: f64| ty.nearest(value * pow2(frac));
    let low = ends().map(coefficient).fold(f64::INFINITY, f64::min);
    let range = (low, ends().map(coefficient).fold(low, f64::max));
    let starts = samples.iter().map(|sample| sample.knobs[at][2]);
    let doubt = largest(starts.map(|start| (coefficient(start) * pow2(-frac) / start - 1.0).abs()));
    let values = samples
        .iter()
        .map(|one| one.values[control as usize] / unit);
    calculator.input(Operand::known(values), frac, range, doubt)
}

/// The stored coefficients, each in the format of the first sample's recipe.
fn coefficients(
    calculator: &mut Calculator,
    samples: &[SampledSetting],
    section: ComputedSection,
) -> Vec<Operand> {
    let Recipe { form, fracs, .. } = samples[0].recipe;
    let each = |of: &dyn Fn(&SampledSetting) -> f64| Operand::known(samples.iter().map(of));
    let level = match form.constants[Level] {
        Some(_) => each(&|one| one.recipe.form.constants[Level].unwrap_or(1.0)),
        None => level(calculator, samples, &section),
    };
    let one = calculator.constant(1.0);
    let lift = calculator.over(&one, "level", &level);
    let lift = calculator.name("lift", lift);
    // Each section's scale is folded into its constants, where it costs nothing.
    let mix = |calculator: &mut Calculator, coefficient: SvfCoefficient| {
        let scale = |(one, high): (&SampledSetting, f64)| {
            let rescale = pow2(one.recipe.fracs[coefficient] - fracs[coefficient]);
            match (coefficient, form.lead) {
                (Gain, _) | (_, None) => rescale * one.gain * one.row.scale(),
                _ => rescale / high,
            }
        };
        let scale = Operand::known(samples.iter().zip(section.high.values()).map(scale));
        let (term, lift) = match coefficient {
            MixBand => (&section.band, &lift),
            MixLow => (&section.low, &lift),
            _ => (&section.high, &one),
        };
        let scaled = calculator.times(term, &scale);
        calculator.times(&scaled, lift)
    };
    let poles = (section.poles).coefficients(
        calculator,
        [C1, C2, C3].map(|coefficient| fracs[coefficient]),
    );
    let stored = |(column, coefficient): (usize, SvfCoefficient)| {
        let value = match coefficient {
            Level => calculator.times(
                &level,
                &each(&|one| pow2(one.recipe.fracs[coefficient] - fracs[coefficient])),
            ),
            C1 | C2 | C3 => poles[coefficient as usize - C1 as usize].clone(),
            _ => mix(calculator, coefficient),
        };
        if calculator.ty.is_float() {
            // The coefficients that place the poles have their scale already.
            let exponent = if coefficient.is_in_loop() {
                0
            } else {
                fracs[coefficient]
            };
            let scaled = calculator.times(&value, &calculator.constant(pow2(exponent)));
            return calculator.in_format(&scaled, 0);
        }
        let value = calculator.in_format(&value, fracs[coefficient]);
        // The kernels have been proven for coefficients in these ranges. No setting should leave them,
        // and the clamp makes sure.
        let low = each(&|one| one.recipe.ranges[column].0 * value.unit());
        let high = each(&|one| one.recipe.ranges[column].1 * value.unit());
        calculator.clamp(
            &format!("{}_stored", coefficient.name()),
            &value,
            [&low, &high],
        )
    };
    form.stored().into_iter().enumerate().map(stored).collect()
}

/// The coefficient `level`, by the same rule as `Levelling::level`.
fn level(
    calculator: &mut Calculator,
    samples: &[SampledSetting],
    section: &ComputedSection,
) -> Operand {
    let levelling = samples[0].recipe.form.levelling;
    let mut factors = Vec::new();
    if levelling.width {
        factors.push(calculator.hold("narrowness", &section.width, [0.0, 1.0]));
    }
    if levelling.height {
        let height = calculator.times(&section.poles.cosine, &calculator.constant(HIGHEST));
        factors.push(calculator.hold("lowness", &height, [0.0, 1.0]));
    }
    if levelling.firm {
        factors.extend([&section.poles.cosine, &section.root_of_widening].map(Operand::clone));
    }
    let one = calculator.constant(1.0);
    let level = (factors.iter()).fold(one, |level, factor| calculator.times(&level, factor));
    calculator.name("level", level)
}

/// The section that the coefficients give for sample number `at`, and the change that each rounding can
/// make in it.
fn uncertain(coefficients: &[Operand], at: usize, sample: &SampledSetting) -> Uncertain {
    let Recipe { form, fracs, .. } = sample.recipe;
    let stored = form.stored();
    let transfer = |values: &[f64]| {
        let mut all =
            PerCoefficient::from_fn(|coefficient| form.constants[coefficient].unwrap_or(0.0));
        (stored.iter().zip(values)).for_each(|(&coefficient, &value)| all[coefficient] = value);
        let Transfer { b, a } = form.transfer(&all, sample.row.output);
        let b = b.scaled(1.0 / sample.row.scale());
        Transfer { b, a }
    };
    let scales = (coefficients.iter().zip(&stored))
        .map(|(number, &coefficient)| pow2(number.frac() - fracs[coefficient]));
    let scales: Vec<f64> = scales.collect();
    let values = (coefficients.iter().zip(&scales))
        .map(|(coefficient, scale)| coefficient.samples[at].value * scale);
    let values: Vec<f64> = values.collect();
    let mut tolerances: Vec<Transfer> = Vec::new();
    for (index, coefficient) in coefficients.iter().enumerate() {
        let amount = 1e-7 * values[index].abs().max(1e-9);
        let slope = change(transfer, &values, index, amount);
        let errors = &coefficient.samples[at].errors;
        let zero = Transfer {
            b: Poly::default(),
            a: Poly::default(),
        };
        tolerances.resize(tolerances.len().max(errors.len()), zero);
        for (sum, error) in tolerances.iter_mut().zip(errors) {
            let share = error * scales[index] / amount;
            (sum.b, sum.a) = (sum.b.plus(share, slope.b), sum.a.plus(share, slope.a));
        }
    }
    tolerances.retain(|change| (change.b, change.a) != Default::default());
    Uncertain {
        transfer: transfer(&values),
        tolerances,
    }
}
