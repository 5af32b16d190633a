//! The state-variable form in floating point.

use biquad_model::analysis::pow2;
use biquad_model::filter::Format;

use super::coefficients::{Coupling, PerCoefficient, SvfCoefficient, SvfForm};
use super::program::{self, Integrator, Purpose, STATE, SvfArithmetic, SvfTerm, WIDE_STATE};
use super::tuning;
use crate::program::{Expr, Store, Ty, plus};
use crate::structure::float::FloatWriter;
use crate::structure::{Pole, Rung, Rungs, SectionKernel, Site};

const LOST: &Store = &Store {
    name: "lost",
    about: "What each integrator of a compensated section has rounded away.",
};

#[derive(Clone, Copy, PartialEq)]
enum FloatSvf {
    Simple,
    /// Each integrator carries what it rounded away into the next sample.
    Compensated,
    /// The arithmetic is f64, in an f32 filter.
    Double,
}

pub fn ladder(site: &Site) -> Rungs {
    let may_double = site.format() == Format::F32 && !site.is_tuned();
    let rungs = [FloatSvf::Simple, FloatSvf::Compensated].into_iter();
    let rungs = rungs.chain(may_double.then_some(FloatSvf::Double));
    rungs.map(|rung| Box::new(rung) as _).collect()
}

impl Rung for FloatSvf {
    fn name(&self, _: &Site) -> String {
        match self {
            Self::Simple => "state-variable".into(),
            Self::Compensated => "state-variable, compensated sums".into(),
            Self::Double => "state-variable, f64 state".into(),
        }
    }

    fn realize(&self, site: &Site) -> Option<SectionKernel> {
        let sample = site.sample();
        let ty = if *self == Self::Double {
            Ty::F64
        } else {
            sample
        };
        let (form, rows) = SvfForm::new(site, ty == Ty::F64 && *self != Self::Simple);
        let stored = form.stored();
        // Each pole coefficient is pushed in its safe direction by this share, which rounding to
        // nearest cannot undo. The sum of two f32 holds 48 bits.
        let push = match (sample, ty) {
            (Ty::F64, _) => 8.0 * f64::EPSILON,
            (_, Ty::F64) => 4.0 * sample.unit_roundoff() * sample.unit_roundoff(),
            _ => 1.001 * sample.unit_roundoff(),
        };
        let mixes_both = [SvfCoefficient::MixBand, SvfCoefficient::MixLow]
            .iter()
            .all(|coefficient| stored.contains(coefficient));
        let is_doubled = *self == Self::Compensated && site.is_tuned() && mixes_both;
        let exponents = PerCoefficient::from_fn(|coefficient| match coefficient {
            SvfCoefficient::C1 | SvfCoefficient::C2 | SvfCoefficient::C3 => i32::from(is_doubled),
            SvfCoefficient::MixBand | SvfCoefficient::MixLow => -i32::from(is_doubled),
            _ => 0,
        });
        let values = |row: &PerCoefficient<f64>| {
            let pushed =
                |coefficient| row[coefficient] * (1.0 + push * form.direction(coefficient));
            let scaled = |&coefficient| pushed(coefficient) * pow2(exponents[coefficient]);
            stored.iter().map(scaled).collect()
        };
        let names: Vec<&str> = stored
            .iter()
            .map(|coefficient| coefficient.name())
            .collect();
        let coefficients = FloatWriter::new(
            site,
            ty,
            &names,
            &rows.iter().map(values).collect::<Vec<_>>(),
        );
        let code = |writer| FloatArithmetic {
            writer,
            form: &form,
            is_compensated: *self == Self::Compensated,
            is_doubled,
            kept: Vec::new(),
            next: [None, None],
        };
        let settle = site.is_tuned().then(|| {
            let mut code = code(coefficients.blank());
            let y0 = program::settle(&form, &mut code);
            code.writer.into_program(y0)
        });
        let mut code = code(coefficients);
        let mut outputs = program::filter(&form, &mut code);
        let y0 = outputs.pop()?;
        for earlier in outputs {
            code.writer.program.output(earlier.cast(sample));
        }
        let mut about = program::about(&form);
        if *self == Self::Double {
            about += " Each coefficient is the sum of two f32, and the arithmetic is f64.";
        }
        if is_doubled {
            about += " The table holds twice c1, c2 and c3, and half of m_band and m_low.";
        }
        let mut kernel = code.writer.finish(y0, about);
        for (coefficient, pole) in kernel.coefficients.iter_mut().zip(form.poles()) {
            let centre = |pole: Pole| pole.centre * pow2(exponents[SvfCoefficient::C1]);
            coefficient.pole = pole.map(|pole| Pole {
                centre: centre(pole),
                ..pole
            });
        }
        Some(SectionKernel {
            recurrence: super::recurrence::recurrence(&form),
            tuning: site
                .is_tuned()
                .then(|| tuning::recipe(&form, exponents, &[])),
            settle,
            ..kernel
        })
    }
}

struct FloatArithmetic<'a> {
    writer: FloatWriter,
    form: &'a SvfForm,
    is_compensated: bool,
    /// Whether the steps and the integrators' outputs are worked out at twice their size, which
    /// saves a compensated integrator one addition.
    is_doubled: bool,
    /// Each integrator's state, and then what it has lost.
    kept: Vec<(Integrator, Vec<Expr>)>,
    next: [Option<Next>; 2],
}

/// What an integrator is to become when it advances.
enum Next {
    Simple(Expr),
    /// A compensated integrator, with the whole step that is still to be added.
    Step(Expr),
    /// A compensated integrator, with its new state and what rounding has lost from that.
    Known([Expr; 2]),
}

impl FloatArithmetic<'_> {
    /// Adds `whole` to a compensated integrator. Gives the new state, and what it has then lost.
    fn compensated(&mut self, integrator: Integrator, whole: Expr) -> [Expr; 2] {
        let ([name, ..], state) = (integrator.names(self.form), self.state(integrator));
        let program = &mut self.writer.program;
        let whole = program.bind(&format!("{name}_step"), whole);
        let new = program.bind(&format!("{name}_next"), state.clone() + whole.clone());
        [new.clone(), whole - (new - state)]
    }

    fn kept(&mut self, integrator: Integrator) -> Vec<Expr> {
        if let Some((_, kept)) = self.kept.iter().find(|(own, _)| *own == integrator) {
            return kept.clone();
        }
        let [name, ..] = integrator.names(self.form);
        let is_wide = self.writer.ty != self.writer.sample;
        let mut kept = vec![
            self.writer
                .own(name, if is_wide { WIDE_STATE } else { STATE }),
        ];
        if self.is_compensated {
            kept.push(self.writer.own(&format!("{name}_lost"), LOST));
        }
        self.kept.push((integrator, kept.clone()));
        kept
    }
}

impl SvfArithmetic for FloatArithmetic<'_> {
    type Signal = Expr;

    fn input(&mut self) -> Expr {
        self.writer.input().cast(self.writer.ty)
    }

    fn state(&mut self, integrator: Integrator) -> Expr {
        self.kept(integrator).remove(0)
    }

    fn sum(&mut self, name: &str, _: Purpose, terms: &[SvfTerm<Expr>]) -> Expr {
        let mut parts = Vec::new();
        for &(sign, coefficient, signal) in terms {
            parts.push(
                match (
                    coefficient,
                    coefficient.and_then(|coefficient| self.form.constants[coefficient]),
                ) {
                    (Some(coefficient), None) => (
                        sign,
                        self.writer.coefficient(coefficient.name()) * signal.clone(),
                    ),
                    (_, unit) => (sign * unit.unwrap_or(1.0) as i64, signal.clone()),
                },
            );
        }
        let sum = self.writer.sum(parts);
        self.writer.program.bind(name, sum)
    }

    fn integrate(&mut self, integrator: Integrator, terms: &[SvfTerm<Expr>]) -> Expr {
        let [_, step, output] = integrator.names(self.form);
        let (state, step) = (self.state(integrator), self.sum(step, Purpose::Mix, terms));
        let kept = self.kept(integrator);
        let whole = kept.get(1).cloned().map(|lost| match self.form.coupling {
            _ if self.is_doubled => step.clone() + lost,
            // With the two steps added separately, the scheduler has more freedom.
            Coupling::Parallel => step.clone() + lost + step.clone(),
            _ => step.clone() + step.clone() + lost,
        });
        let (middle, next) = match whole {
            Some(whole) if self.is_doubled => {
                let next = self.compensated(integrator, whole);
                let middle = state + next[0].clone();
                (
                    self.writer.program.bind(&format!("twice_{output}"), middle),
                    Next::Known(next),
                )
            }
            _ => {
                let middle = self.writer.program.bind(output, state + step.clone());
                let simple = Next::Simple(middle.clone() + step);
                (middle, whole.map_or(simple, Next::Step))
            }
        };
        self.next[integrator as usize] = Some(next);
        middle
    }

    fn advance(&mut self, integrator: Integrator) {
        let (kept, next) = (self.kept(integrator), self.next[integrator as usize].take());
        let values = match next.expect("it has integrated") {
            Next::Simple(new) => vec![new],
            Next::Step(whole) => self.compensated(integrator, whole).into(),
            Next::Known(both) => both.into(),
        };
        // What is lost is computed from the old state, so it is set before the state is.
        for (var, value) in kept.iter().zip(values).rev() {
            let signed = plus(None, self.form.side as i64, value);
            self.writer.program.set(var, signed);
        }
    }

    fn at_rest(&mut self, state: &Expr) -> Expr {
        match self.is_doubled {
            true => state.clone() + state.clone(),
            false => state.clone(),
        }
    }

    fn overwrite(&mut self, integrator: Integrator, value: Option<&Expr>) {
        let (kept, zero) = (self.kept(integrator), self.writer.sum([]));
        (self.writer.program).overwrite(&kept[..1], value.unwrap_or(&zero));
        self.writer.program.overwrite(&kept[1..], &zero);
    }

    fn paragraph(&mut self) {
        self.writer.program.paragraph();
    }
}
