//! The equations of one section as text, for the comment above its code.
//!
//! Text is one more arithmetic, so the comment and the code come from the same `program::filter`.

use super::coefficients::SvfForm;
use super::program::{self, Integrator, Purpose, SvfArithmetic, SvfTerm};

/// One line for each assignment, in order.
pub fn recurrence(form: &SvfForm) -> Vec<String> {
    let mut text = TextArithmetic {
        form,
        lines: Vec::new(),
    };
    program::filter(form, &mut text);
    text.lines
}

struct TextArithmetic<'a> {
    form: &'a SvfForm,
    lines: Vec<String>,
}

impl SvfArithmetic for TextArithmetic<'_> {
    type Signal = String;

    fn input(&mut self) -> String {
        "x0".to_owned()
    }

    fn state(&mut self, integrator: Integrator) -> String {
        let [state, ..] = integrator.names(self.form);
        state.to_owned()
    }

    fn sum(&mut self, name: &str, _: Purpose, terms: &[SvfTerm<String>]) -> String {
        let mut sum = String::new();
        for &(sign, coefficient, signal) in terms {
            let constant = coefficient.and_then(|coefficient| self.form.constants[coefficient]);
            let product = match (coefficient, constant.map(f64::abs)) {
                (_, Some(0.0)) => continue,
                (None, _) | (_, Some(1.0)) => signal.clone(),
                (_, Some(size)) => format!("{size} {signal}"),
                (Some(coefficient), None) => format!("{} {signal}", coefficient.name()),
            };
            let is_negative = sign as f64 * constant.unwrap_or(1.0) < 0.0;
            sum += match (sum.is_empty(), is_negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            sum += &product;
        }
        let sum = if sum.is_empty() { "0" } else { &sum };
        self.lines.push(format!("{name} = {sum}"));
        name.to_owned()
    }

    fn integrate(&mut self, integrator: Integrator, terms: &[SvfTerm<String>]) -> String {
        let [state, step, output] = integrator.names(self.form);
        self.sum(step, Purpose::Mix, terms);
        self.lines.push(format!("{output} = {state} + {step}"));
        output.to_owned()
    }

    fn advance(&mut self, integrator: Integrator) {
        let [state, step, _] = integrator.names(self.form);
        self.lines.push(match self.form.side < 0.0 {
            true => format!("{state} = -{state} - 2 {step}"),
            false => format!("{state} = {state} + 2 {step}"),
        });
    }

    fn overwrite(&mut self, _: Integrator, _: Option<&String>) {
        unreachable!("only the steady state overwrites an integrator")
    }

    fn paragraph(&mut self) {}
}
