//! The state-variable form in fixed point, in which each coefficient has its own number of fraction
//! bits.
//!
//! This file lists the rungs. Start with `code`, which writes their arithmetic; `round` rounds their
//! coefficients.

mod code;
mod round;
mod signal;

use biquad_model::analysis::{floor_log2, largest, pow2};
use biquad_model::filter::Format;

use super::coefficients::{Coupling, PerCoefficient, SvfCoefficient, SvfForm};
use super::{program, tuning};
use crate::program::{Ty, range};
use crate::structure::{Rung, Rungs, SectionKernel, Site, fixed_format, needs_every_bit};
use code::{FixedWriter, IntegratorFormat};

/// Room in the state beyond its largest value with ideal coefficients, for rounded coefficients and for
/// noise.
const MARGIN: f64 = 1.05;
/// The most bits that are left free above the state, for the sums that it enters.
const MOST_GUARD_BITS: i32 = 5;
/// Fraction bits of a coefficient's fine part.
const FINE_BITS: i32 = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum FixedSvf {
    /// 16-bit coefficients times 32-bit signals, keeping the upper bits.
    Short,
    /// The same with 32-bit coefficients, whose products are added straight to the state.
    Long,
    /// The integrators keep whole products, in 64 bits, and give out their upper halves.
    WideState,
    /// Every signal has 64 bits, and is multiplied a half at a time.
    WideSignals,
    /// As `WideSignals`, with every bit of each product. It is the last resort for a section with
    /// knobs.
    WideProducts,
    /// As `WideProducts`, and each coefficient has a fine part.
    WideCoefficients,
}

pub fn ladder(site: &Site) -> Rungs {
    use FixedSvf::*;
    let is_linked = site.input.linked || site.output.linked || needs_every_bit(site.filter);
    let applies = |rung: &FixedSvf| match rung {
        _ if site.output.bits == 16 => false,
        Short | WideCoefficients if site.is_tuned() => false,
        WideProducts if !site.is_tuned() => false,
        Short if site.format() != Format::Q15 || !site.filter.outputs.is_empty() => false,
        _ => !is_linked || *rung >= WideSignals,
    };
    let rungs = [
        Short,
        Long,
        WideState,
        WideSignals,
        WideProducts,
        WideCoefficients,
    ]
    .into_iter();
    let rungs = rungs.filter(applies);
    rungs.map(|rung| Box::new(rung) as _).collect()
}

impl Rung for FixedSvf {
    fn name(&self, _: &Site) -> String {
        let arithmetic = match self {
            Self::Short => "16-bit coefficients",
            Self::Long => "32-bit coefficients",
            Self::WideState => "64-bit state",
            Self::WideSignals => "64-bit signals",
            Self::WideProducts => "64-bit signals and whole products",
            Self::WideCoefficients => "64-bit signals and coefficients",
        };
        format!("state-variable, {arithmetic}")
    }

    fn realize(&self, site: &Site) -> Option<SectionKernel> {
        let (form, rows) = SvfForm::new(site, *self == Self::WideCoefficients);
        let gains: Vec<[f64; 2]> = rows.iter().map(|row| form.state_gains(row)).collect();
        let held =
            [0, 1].map(|at| MARGIN * site.input.bound * largest(gains.iter().map(|g| g[at])));
        let sizes = PerCoefficient::from_fn(|coefficient| match site.is_tuned() {
            true => tuning::size(&form, &rows, coefficient),
            false
                if coefficient == SvfCoefficient::C3 && self.searches_safe_coefficients(&form) =>
            {
                round::most_c3(&rows)
            }
            false => largest(rows.iter().map(|row| row[coefficient].abs())),
        });
        let is_finite = SvfCoefficient::ALL
            .iter()
            .all(|&coefficient| sizes[coefficient].is_finite());
        let mut guards = (i32::from(site.is_live())..=MOST_GUARD_BITS)
            .filter(|_| is_finite && held.iter().all(|held| held.is_finite()));
        guards.find_map(|guard| {
            let scales = self.scales(site, &sizes, held, guard);
            self.with_code(FixedWriter::new(site, &form, *self, sizes, scales), &rows)
        })
    }
}

impl FixedSvf {
    fn state(self) -> Ty {
        if self >= Self::WideState {
            Ty::I64
        } else {
            Ty::I32
        }
    }

    fn signal(self) -> Ty {
        if self >= Self::WideSignals {
            Ty::I64
        } else {
            Ty::I32
        }
    }

    fn coefficient_bits(self) -> u32 {
        if self == Self::Short { 16 } else { 32 }
    }

    /// Whether to search for safe coefficients, because rounding each in its safe direction would cost
    /// too much precision.
    fn searches_safe_coefficients(self, form: &SvfForm) -> bool {
        self == Self::Short && form.coupling == Coupling::Parallel
    }

    /// The scale of each integrator. `held` has the most that each must hold, in the units of the input
    /// node.
    fn scales(
        self,
        site: &Site,
        sizes: &PerCoefficient<f64>,
        held: [f64; 2],
        guard: i32,
    ) -> [IntegratorFormat; 2] {
        let room = pow2(self.state().bits() - 1 - guard);
        if site.is_live() {
            // c1 feeds both integrators, so they share a scale. Their range is a power of two, at which
            // saturation is cheapest.
            let exponent = floor_log2(room / largest(held));
            let range = (-room as i64, room as i64 - 1);
            return [IntegratorFormat { exponent, range }; 2];
        }
        let scale = |held: f64, beside: f64| {
            let exponent = floor_log2(room / (held + beside));
            let most = (held * pow2(exponent)) as i64;
            IntegratorFormat {
                exponent,
                range: (-most, most),
            }
        };
        let drive = site.input.bound + held[1];
        let step = sizes[SvfCoefficient::C1] * drive + sizes[SvfCoefficient::C2] * held[0];
        [
            scale(held[0], step + 1.0),
            scale(
                held[1],
                site.input
                    .bound
                    .max(sizes[SvfCoefficient::C3] * (held[0] + step)),
            ),
        ]
    }

    fn with_code(
        self,
        mut code: FixedWriter,
        ideal: &[PerCoefficient<f64>],
    ) -> Option<SectionKernel> {
        let (site, form) = (code.site, code.form);
        let outputs = program::filter(form, &mut code);
        let program = code.finish(outputs);
        let fracs = PerCoefficient::from_fn(|coefficient| code.fracs[coefficient].unwrap_or(0));
        let row = |ideal: &PerCoefficient<f64>| round::row(self, form, &fracs, ideal);
        let rows: Vec<Vec<f64>> = ideal.iter().map(row).collect();
        let mut ranges = range::of_columns(&rows);
        let mut tuning = None;
        if site.is_tuned() {
            ranges = tuning::ranges(form, &fracs, &code.sizes, &ranges);
            tuning = Some(tuning::recipe(form, fracs, &ranges));
        }
        let settle = (site.is_live() && form.side > 0.0).then(|| {
            let y0 = program::settle(form, &mut code);
            code.finish(Some(y0).filter(|_| !site.is_last))
        });
        let fits = |program| site.fits(program, &ranges);
        (fits(&program) && settle.iter().all(fits)).then_some(())?;

        let stored = form.stored();
        let main = stored
            .iter()
            .map(|coefficient| coefficient.name().to_owned());
        let fine = stored
            .iter()
            .map(|coefficient| format!("{}_fine", coefficient.name()));
        let mut coefficients = crate::structure::coefficients(main.chain(fine), &ranges);
        let poles = form.poles().chain(form.poles());
        (coefficients.iter_mut().zip(poles))
            .for_each(|(coefficient, pole)| coefficient.pole = pole);
        let format = |&coefficient: &SvfCoefficient| {
            format!(
                "{} in {}",
                coefficient.name(),
                fixed_format(self.coefficient_bits(), fracs[coefficient])
            )
        };
        let about = format!(
            "{} The coefficients are {}{}; {}.",
            program::about(form),
            stored.iter().map(format).collect::<Vec<_>>().join(", "),
            match self {
                Self::WideCoefficients =>
                    format!(", plus fine coefficients with {FINE_BITS} more fraction bits"),
                _ => String::new(),
            },
            code.state_formats(),
        );
        Some(SectionKernel {
            recurrence: super::recurrence::recurrence(form),
            tuning,
            settle,
            longest_glide: round::longest_glide(form, &fracs, &rows),
            ..SectionKernel::new(coefficients, rows, program, about)
        })
    }
}
