//! One channel of a built filter, run by the interpreter.

use biquad_plan::program::interpret::{Environment, Value};
use biquad_plan::program::{Program, Ty};

use super::{FilterKernel, Pass};

/// Has the operations of the generated code, and gives the same bits.
///
/// Samples are passed as f64: whole numbers of LSB in fixed point, the value itself in floats.
#[derive(Clone, Debug)]
pub struct Machine<'a> {
    kernel: &'a FilterKernel,
    vars: Vec<Value>,
    state: Vec<Vec<Value>>,
    /// For each section, the coefficients that it uses at rest.
    coefficients: Vec<Vec<f64>>,
    tables: Vec<&'a [Vec<f64>]>,
    preset: usize,
    /// The index argument of the last setter that was called.
    index: usize,
    /// The outputs of the last program that ran, sample by sample.
    outputs: Vec<Value>,
    output: usize,
}

impl<'a> Machine<'a> {
    /// At rest, with the first preset.
    pub fn new(kernel: &'a FilterKernel) -> Self {
        let vars = kernel
            .programs()
            .map(|program| program.vars.len())
            .max()
            .unwrap_or(0);
        let state = kernel
            .state
            .fields
            .iter()
            .map(|field| vec![Value::new(field.ty, 0.0); field.length]);
        Self {
            kernel,
            vars: vec![Value::Int(0); vars],
            state: state.collect(),
            coefficients: kernel.coefficients[0].clone(),
            tables: (kernel.tables.iter())
                .map(|table| &table.rows[..])
                .collect(),
            preset: 0,
            index: 0,
            outputs: Vec::new(),
            output: 0,
        }
    }

    /// Switches to a preset, and the knobs keep their values. For a filter with several outputs, this
    /// picks the one that `process` gives.
    pub fn select(&mut self, preset: usize) {
        if self.kernel.outputs > 0 {
            self.output = preset;
        } else if let Some(select) = &self.kernel.select {
            self.change(select, 0, Value::Int(preset as i64));
        }
    }

    /// Takes thousandths in fixed point, or the number of a type. Does nothing if there is no such
    /// knob.
    pub fn set(&mut self, knob: usize, request: f64) {
        if let Some(setter) = self.kernel.setters().get(knob) {
            let index = setter.index.unwrap_or(0);
            self.change(&setter.program, index, saturated(setter.request, request));
        }
    }

    /// Runs `select` or a setter, and looks up the coefficients that are in use after it.
    fn change(&mut self, program: &Program, index: usize, argument: Value) {
        self.index = index;
        self.run(program, 0, 0, &mut [argument]);
        for (section, coefficients) in self.coefficients.iter_mut().enumerate() {
            self.kernel
                .look_up(&self.state, self.preset, section, coefficients);
        }
    }

    /// Every output of a filter that has several, or else its one.
    pub fn process_all(&mut self, x: f64) -> Vec<f64> {
        self.process(x);
        self.outputs.iter().map(|y| y.real()).collect()
    }

    /// The coefficients of each section. During a glide, these are the ones that it will end at.
    pub fn coefficients(&self) -> &[Vec<f64>] {
        &self.coefficients
    }

    pub fn prime(&mut self, x: f64) {
        let mut level = [saturated(self.kernel.sample, x)];
        self.run(&self.kernel.prime.program, 0, 0, &mut level);
        self.cascade(&self.kernel.prime.passes, &mut level);
    }

    pub fn process(&mut self, x: f64) -> f64 {
        let mut samples = [x];
        self.process_in_place(&mut samples);
        samples[0]
    }

    /// Inputs are first rounded and clamped to the format.
    pub fn process_in_place(&mut self, mut samples: &mut [f64]) {
        while !samples.is_empty() {
            // Cut the samples into chunks so that no glide ends inside one.
            let steps = self.steps_left().into_iter();
            let most = steps.filter(|&left| left > 0).fold(64, usize::min);
            let chunk;
            (chunk, samples) = samples.split_at_mut(most.min(samples.len()));
            let mut values = [Value::Int(0); 64];
            let values = &mut values[..chunk.len()];
            values
                .iter_mut()
                .zip(&*chunk)
                .for_each(|(value, &x)| *value = saturated(self.kernel.sample, x));
            self.cascade(&self.kernel.passes, values);
            if self.kernel.outputs > 0 {
                let wanted = self.outputs[self.output..]
                    .iter()
                    .step_by(self.kernel.outputs);
                values
                    .iter_mut()
                    .zip(wanted)
                    .for_each(|(value, y)| *value = *y);
            }
            chunk
                .iter_mut()
                .zip(values)
                .for_each(|(y, value)| *y = value.real());
        }
    }

    /// For each section that can glide, the number of steps that it has left.
    pub fn steps_left(&self) -> Vec<usize> {
        let glide = self.kernel.glide.iter();
        let counts = glide.flat_map(|glide| &self.state[glide.left]);
        counts.map(|left| left.real() as usize).collect()
    }

    /// Ends any glide, and leaves the rest of the state alone.
    pub fn arrive(&mut self) {
        if let Some(glide) = &self.kernel.glide {
            self.state[glide.left].fill(Value::Int(0));
        }
    }

    /// Whether a glide is under way.
    pub fn is_gliding(&self) -> bool {
        self.steps_left().iter().any(|&left| left > 0)
    }

    /// The coefficients with which the last section filtered the last sample, if it was gliding then.
    pub fn passing_coefficients(&self) -> Vec<f64> {
        let last = self
            .kernel
            .glide
            .iter()
            .flat_map(|glide| glide.passes.last());
        let vars = last.flat_map(|pass| pass.program.vars.iter().zip(&self.vars));
        let coefficients = vars.filter(|(var, _)| var.name.ends_with("_now"));
        coefficients.map(|(_, value)| value.real()).collect()
    }

    fn cascade(&mut self, passes: &[Pass], samples: &mut [Value]) {
        for pass in passes {
            for (count, section) in pass.sections.clone().enumerate() {
                let gliding = self.take_steps(section, samples.len());
                self.run(&gliding.unwrap_or(pass).program, section, count, samples);
            }
        }
    }

    /// If a section is gliding, takes `steps` off its count and returns the pass for a glide.
    fn take_steps(&mut self, section: usize, steps: usize) -> Option<&'a Pass> {
        let glide = self.kernel.glide.as_ref()?;
        let left = &mut self.state[glide.left][section.checked_sub(glide.sections.start)?];
        *left = Value::Int((left.real() as usize).checked_sub(steps)? as i64);
        glide
            .passes
            .iter()
            .find(|pass| pass.sections.contains(&section))
    }

    fn run(&mut self, program: &Program, section: usize, count: usize, samples: &mut [Value]) {
        self.outputs.clear();
        let lookup = |state: &[Vec<Value>], preset: usize, section: usize| {
            let mut coefficients = Vec::new();
            self.kernel
                .look_up(state, preset, section, &mut coefficients);
            coefficients
        };
        let mut scope = Environment {
            lookup: Some(&lookup),
            index: self.index,
            vars: &mut self.vars,
            state: &mut self.state,
            coefficients: &self.coefficients[section],
            gains: &self.kernel.prime.gains[self.preset],
            tables: &self.tables,
            preset: self.preset,
            outputs: std::mem::take(&mut self.outputs),
            count,
            ..Environment::default()
        };
        scope.run(&program.before);
        for sample in samples {
            scope.sample = *sample;
            scope.run(&program.each);
            *sample = scope.sample;
        }
        scope.run(&program.after);
        (self.preset, self.outputs) = (scope.preset, scope.outputs);
    }
}

impl FilterKernel {
    /// Fills `coefficients` with those that a section uses at rest.
    fn look_up(
        &self,
        state: &[Vec<Value>],
        preset: usize,
        section: usize,
        coefficients: &mut Vec<f64>,
    ) {
        coefficients.clone_from(&self.coefficients[preset][section]);
        if let Some(retune) = self.retune.as_ref().filter(|one| section >= one.first) {
            let ([flags, rows], at) = (retune.fields, section - retune.first);
            if state[flags][at].real() != 0.0 {
                let row = &state[rows][at * self.row_length..];
                (coefficients.iter_mut().zip(row))
                    .for_each(|(used, coefficient)| *used = coefficient.real());
            }
        }
    }
}

fn saturated(ty: Ty, x: f64) -> Value {
    let (low, high) = ty.limits();
    Value::new(
        ty,
        if ty.is_float() {
            x
        } else {
            x.round_ties_even().clamp(low as f64, high as f64)
        },
    )
}
