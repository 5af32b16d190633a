//! The state-variable form in floating point.

use super::program::{self, Arithmetic, Integrator, Purpose, STATE, Term, WIDE_STATE};
use super::tuning;
use super::words::{Coupling, Form, Words};
use crate::program::{Expr, Store, Ty, plus};
use crate::spec::Format;
use crate::structure::float::Writer;
use crate::structure::{Ladder, Realization, Rung, Site};

const LOST: &Store = &Store {
    name: "lost",
    about: "What each integrator of a compensated section has rounded away.",
};

#[derive(Clone, Copy, PartialEq)]
enum Float {
    Simple,
    /// Each integrator carries what it rounded away into the next sample.
    Compensated,
    /// In f64 within an f32 filter.
    Double,
}

pub fn ladder(site: &Site) -> Ladder {
    let may_double = site.format() == Format::F32 && !site.is_tuned();
    let rungs = [Float::Simple, Float::Compensated].into_iter();
    let rungs = rungs.chain(may_double.then_some(Float::Double));
    rungs.map(|rung| Box::new(rung) as _).collect()
}

impl Rung for Float {
    fn name(&self, _: &Site) -> String {
        match self {
            Self::Simple => "state-variable".into(),
            Self::Compensated => "state-variable, compensated sums".into(),
            Self::Double => "state-variable, f64 state".into(),
        }
    }

    fn realize(&self, site: &Site) -> Option<Realization> {
        let sample = site.sample();
        let ty = if *self == Self::Double {
            Ty::F64
        } else {
            sample
        };
        let (form, rows) = Form::new(site, ty == Ty::F64 && *self != Self::Simple);
        let stored = form.stored();
        // A push that rounding to nearest cannot undo. Two f32 words hold 48 bits.
        let push = match (sample, ty) {
            (Ty::F64, _) => 8.0 * f64::EPSILON,
            (_, Ty::F64) => 4.0 * sample.unit_roundoff() * sample.unit_roundoff(),
            _ => 1.001 * sample.unit_roundoff(),
        };
        let values = |row: &Words<f64>| {
            let pushed = |&word| row[word] * (1.0 + push * form.direction(word));
            stored.iter().map(pushed).collect()
        };
        let names: Vec<&str> = stored.iter().map(|word| word.name()).collect();
        let words = Writer::new(
            site,
            ty,
            &names,
            &rows.iter().map(values).collect::<Vec<_>>(),
        );
        let code = |writer| Code {
            writer,
            form: &form,
            is_compensated: *self == Self::Compensated,
            kept: Vec::new(),
            steps: [None, None],
        };
        let settle = site.is_tuned().then(|| {
            let mut code = code(words.blank());
            let y0 = program::settle(&form, &mut code);
            code.writer.into_program(y0)
        });
        let mut code = code(words);
        let mut outputs = program::filter(&form, &mut code);
        let y0 = outputs.pop()?;
        for earlier in outputs {
            code.writer.program.output(earlier.cast(sample));
        }
        let mut about = program::about(&form);
        if *self == Self::Double {
            about += " Each word is the sum of two f32, and the arithmetic is f64.";
        }
        let mut kernel = code.writer.finish(y0, about);
        (kernel.words.iter_mut().zip(form.poles())).for_each(|(word, pole)| word.pole = pole);
        Some(Realization {
            tuning: site
                .is_tuned()
                .then(|| tuning::recipe(&form, Words::from_fn(|_| 0), &[])),
            settle,
            ..kernel
        })
    }
}

struct Code<'a> {
    writer: Writer,
    form: &'a Form,
    is_compensated: bool,
    /// Each integrator's state, and then what it has lost.
    kept: Vec<(Integrator, Vec<Expr>)>,
    /// Each integrator's step and output, until it advances.
    steps: [Option<[Expr; 2]>; 2],
}

impl Code<'_> {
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

impl Arithmetic for Code<'_> {
    type Signal = Expr;

    fn input(&mut self) -> Expr {
        self.writer.input().cast(self.writer.ty)
    }

    fn state(&mut self, integrator: Integrator) -> Expr {
        self.kept(integrator).remove(0)
    }

    fn sum(&mut self, name: &str, _: Purpose, terms: &[Term<Expr>]) -> Expr {
        let mut parts = Vec::new();
        for &(sign, word, signal) in terms {
            parts.push(
                match (word, word.and_then(|word| self.form.constants[word])) {
                    (Some(word), None) => (sign, self.writer.word(word.name()) * signal.clone()),
                    (_, unit) => (sign * unit.unwrap_or(1.0) as i64, signal.clone()),
                },
            );
        }
        let sum = self.writer.sum(parts);
        self.writer.program.bind(name, sum)
    }

    fn integrate(&mut self, integrator: Integrator, terms: &[Term<Expr>]) -> Expr {
        let [_, step, output] = integrator.names(self.form);
        let (state, step) = (self.state(integrator), self.sum(step, Purpose::Mix, terms));
        let middle = self.writer.program.bind(output, state + step.clone());
        self.steps[integrator as usize] = Some([step, middle.clone()]);
        middle
    }

    fn advance(&mut self, integrator: Integrator) {
        let (kept, [name, ..]) = (self.kept(integrator), integrator.names(self.form));
        let [step, middle] = self.steps[integrator as usize]
            .take()
            .expect("it has integrated");
        let (program, state) = (&mut self.writer.program, &kept[0]);
        let signed = |value: Expr| plus(None, self.form.side as i64, value);
        let new = match kept.get(1) {
            None => middle + step,
            Some(lost) => {
                // Apart, the two steps leave the scheduler more freedom.
                let whole = match self.form.coupling {
                    Coupling::Parallel => step.clone() + lost.clone() + step,
                    _ => step.clone() + step + lost.clone(),
                };
                let whole = program.bind(&format!("{name}_step"), whole);
                let new = program.bind(&format!("{name}_next"), state.clone() + whole.clone());
                program.set(lost, signed(whole - (new.clone() - state.clone())));
                new
            }
        };
        program.set(state, signed(new));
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
