//! What a built filter amounts to once its knobs have been turned. The coefficients come from running
//! the setters, since a setter errs in other ways than a single rounding does.

use biquad_model::analysis::Transfer;
use biquad_model::filter::Filter;
use biquad_plan::plan::Plan;

use crate::kernel::{FilterKernel, Machine};

/// One preset or output of a filter, with its knobs.
pub struct Turned<'a> {
    plan: &'a Plan,
    kernel: &'a FilterKernel,
    variant: usize,
    machine: Machine<'a>,
    /// The value of each knob as its setter received it, or else as the spec has it.
    pub values: Vec<f64>,
}

impl<'a> Turned<'a> {
    pub fn new(filter: &Filter, plan: &'a Plan, kernel: &'a FilterKernel, variant: usize) -> Self {
        let mut machine = Machine::new(kernel);
        machine.select(variant);
        Self {
            plan,
            kernel,
            variant,
            machine,
            values: filter.starting_values(),
        }
    }

    /// Takes hertz, decibels, a Q, or the number of a type.
    pub fn set(&mut self, knob: usize, value: f64) {
        let sample = self.kernel.sample;
        let (request, unit) = match self.kernel.setters()[knob].choices.is_empty() {
            true => (sample.request(value), sample.request_unit()),
            false => (value, 1.0),
        };
        self.machine.set(knob, request);
        self.values[knob] = request * unit;
    }

    /// One biquad as built, by its place in the running order.
    pub fn section(&self, at: usize) -> Transfer {
        let program = &self.plan.run_of(at).kernel.program;
        let chosen = (self.kernel.outputs > 0).then(|| program.with_output(self.variant));
        let planned = &self.plan.presets[self.variant].sections[at];
        let coefficients = &self.machine.coefficients()[at];
        (planned.retuned(chosen.as_ref().unwrap_or(program), coefficients)).transfer
    }
}
