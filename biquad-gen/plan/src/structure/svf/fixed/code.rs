//! The integrators and outputs of the state-variable form, in integers.

mod sums;

use biquad_model::analysis::{amplitude, floor_log2, pow2};

use super::FixedSvf;
use super::signal::FixedSignal;
use crate::program::{Expr, Helper, Op, Program, Role, Stmt, Ty, combination, plus};
use crate::structure::svf::coefficients::{PerCoefficient, SvfCoefficient, SvfForm};
use crate::structure::svf::program::{
    Integrator, Purpose, STATE, SvfArithmetic, SvfTerm, WIDE_STATE,
};
use crate::structure::{Site, fixed_format};
use sums::SvfProduct;

/// With this many fraction bits, a coefficient times the upper half of a signal is twice a step in the
/// state's scale, so it needs no shift.
const IN_PLACE_FRAC: i32 = 33;
/// The fraction bits that a coefficient may give up to save a 64-bit shift.
const WIDE_SLACK: i32 = 2;
/// To saturate a node, it is enough to clamp its upper half if that has at least this many bits.
const LEAST_UPPER_BITS: i32 = 16;

/// How an integrator is stored: scaled as in [`FixedSignal::exponent`], and within `range`.
#[derive(Clone, Copy)]
pub struct IntegratorFormat {
    pub exponent: i32,
    pub range: (i64, i64),
}

pub struct FixedWriter<'a> {
    pub site: &'a Site<'a>,
    pub form: &'a SvfForm,
    /// The largest magnitude of each coefficient.
    pub sizes: PerCoefficient<f64>,
    /// The fraction bits of each coefficient. The first sum that uses a coefficient decides them.
    pub fracs: PerCoefficient<Option<i32>>,
    rung: FixedSvf,
    /// Whether 64-bit sums give up their last few bits for speed. That is for sections that change,
    /// which have twice the work and no cheaper structure to turn to.
    is_lean: bool,
    /// Whether a step's products are added straight to the 64-bit state.
    is_in_place: bool,
    scales: [IntegratorFormat; 2],
    program: Program,
    /// Each integrator's next value, which is kept here until the integrator advances.
    next: [Option<Expr>; 2],
    /// Statements that wait for an integrator to advance.
    deferred: Vec<Stmt>,
}

impl<'a> FixedWriter<'a> {
    pub fn new(
        site: &'a Site,
        form: &'a SvfForm,
        rung: FixedSvf,
        sizes: PerCoefficient<f64>,
        scales: [IntegratorFormat; 2],
    ) -> Self {
        let mut code = Self {
            site,
            form,
            sizes,
            fracs: PerCoefficient::from_fn(|_| None),
            rung,
            is_lean: site.is_live() && matches!(rung, FixedSvf::WideState | FixedSvf::WideSignals),
            is_in_place: false,
            scales,
            program: Program::default(),
            next: [None, None],
            deferred: Vec::new(),
        };
        // The poles are only as exact as the coarsest of c1, c2 and c3, so the other two need no more
        // fraction bits than it has.
        let in_loop = [SvfCoefficient::C1, SvfCoefficient::C2, SvfCoefficient::C3];
        let frac = in_loop
            .map(|coefficient| code.most_frac(coefficient))
            .into_iter()
            .min();
        // A filter with knobs can give up more, since its response limit is looser and it has a more
        // exact rung to fall back on.
        let slack = WIDE_SLACK * (1 + i32::from(site.is_tuned() && rung == FixedSvf::WideSignals));
        if let Some(frac) = frac.filter(|&frac| code.is_lean && frac <= IN_PLACE_FRAC + slack) {
            code.is_in_place = true;
            for coefficient in in_loop {
                code.fracs[coefficient] = Some(frac.min(IN_PLACE_FRAC));
            }
        }
        code
    }

    /// Adds these outputs, and returns the program.
    pub fn finish(&mut self, outputs: impl IntoIterator<Item = FixedSignal>) -> Program {
        for y0 in outputs {
            let output = self.output(&y0);
            self.program.output(output.cast(self.site.passed));
        }
        std::mem::take(&mut self.program).pruned()
    }

    fn output(&self, y0: &FixedSignal) -> Expr {
        let (site, [_, exponent]) = (self.site, self.site.extra_bits());
        let (range, frac) = (site.output.passed_range(), y0.exponent - exponent);
        let upper_bits = frac + site.output.link_bits() as i32;
        let is_wide = self.is_lean && y0.expr.ty == Ty::I64;
        if site.is_last {
            site.rounded_sample(y0.expr.clone(), frac)
        } else if !site.output.clamps {
            y0.at(exponent).proven(range)
        } else if is_wide && (LEAST_UPPER_BITS..32).contains(&upper_bits) {
            let expr = limited(y0.expr.clone(), upper_bits as u32 + 32);
            let node = if site.output.linked { Ty::I64 } else { Ty::I32 };
            FixedSignal { expr, ..*y0 }.at(exponent).cast(node)
        } else if site.output.linked {
            let coarser = exponent.min(y0.exponent);
            let [low, high] = [range.0, range.1]
                .map(|end| Expr::int(Ty::I64, end >> (exponent - coarser).min(62)));
            let clamped = FixedSignal {
                expr: Helper::Clamp.call([y0.at(coarser), low, high]),
                exponent: coarser,
                ..*y0
            };
            clamped.at(exponent)
        } else {
            crate::structure::site::saturated(y0.expr.clone(), frac)
        }
    }

    pub fn state_formats(&self) -> String {
        let full_scale = floor_log2(self.site.filter.inner_scale()) + self.site.input.exponent;
        let format = |&integrator: &Integrator| {
            let frac = full_scale + self.scales[integrator as usize].exponent;
            let [name, ..] = integrator.names(self.form);
            format!(
                "{name} is in {}",
                fixed_format(self.rung.state().bits() as u32, frac)
            )
        };
        let formats: Vec<String> = Integrator::all(self.form).iter().map(format).collect();
        formats.join(" and ")
            + if self.site.is_live() {
                ", saturating"
            } else {
                ""
            }
    }

    fn var(&self, name: &str) -> Option<Expr> {
        let index = self.program.vars.iter().position(|var| var.name == name)?;
        Some(Expr::new(self.program.vars[index].ty, Op::Var(index)))
    }

    /// An integrator's state, in its full width.
    fn kept(&mut self, integrator: Integrator) -> FixedSignal {
        let (IntegratorFormat { exponent, range }, ty) =
            (self.scales[integrator as usize], self.rung.state());
        let [name, ..] = integrator.names(self.form);
        let role = Role::Own(if ty == Ty::I64 { WIDE_STATE } else { STATE });
        FixedSignal {
            expr: (self.var(name)).unwrap_or_else(|| self.program.remember(name, ty, role, range)),
            exponent,
            largest: -range.0 as f64 * pow2(-exponent),
        }
    }

    /// The upper half of a 64-bit variable, or else the 31 bits below it.
    fn half(&mut self, signal: &FixedSignal, is_upper: bool) -> FixedSignal {
        let Op::Var(index) = signal.expr.op else {
            unreachable!("every 64-bit signal has a name")
        };
        let (part, value, exponent) = match is_upper {
            true => ("upper", signal.expr.clone() >> 32, signal.exponent - 32),
            false => {
                let lower = signal.expr.clone().low_bits(32) >> 1;
                ("lower", lower, signal.exponent - 1)
            }
        };
        let name = format!("{}_{part}", self.program.vars[index].name);
        let known = self.var(&name);
        FixedSignal {
            expr: known.unwrap_or_else(|| self.program.bind(&name, value.cast(Ty::I32))),
            exponent,
            ..*signal
        }
    }

    /// A 32-bit signal, or the upper half of a wider one.
    fn upper(&mut self, signal: &FixedSignal) -> FixedSignal {
        match signal.expr.ty {
            Ty::I64 => self.half(signal, true),
            _ => signal.clone(),
        }
    }

    /// Shifts a 32-bit variable up to `exponent`, using its guard bits.
    fn lifted(&mut self, signal: &FixedSignal, exponent: i32) -> FixedSignal {
        let expr = match signal.expr.op {
            Op::Var(index) if exponent > signal.exponent => {
                let name = format!("{}_full", self.program.vars[index].name);
                (self.var(&name)).unwrap_or_else(|| self.program.bind(&name, signal.at(exponent)))
            }
            _ => return signal.clone(),
        };
        FixedSignal {
            expr,
            exponent,
            ..*signal
        }
    }

    /// Narrows a value to the width of this rung's signals.
    fn narrowed(&mut self, signal: FixedSignal) -> FixedSignal {
        match signal.expr.ty == self.rung.signal() {
            true => signal,
            false => self.half(&signal, true),
        }
    }

    /// The fraction bits that a coefficient outside the feedback loop may give up to save a 64-bit
    /// shift. Nothing magnifies its error, which stays a small share of the limit.
    fn outer_slack(&self) -> i32 {
        let limit = self.site.filter.limits.response_error_db;
        floor_log2(limit.map_or(1.0, |db| amplitude(db.value)) * pow2(18)).clamp(WIDE_SLACK, 8)
    }

    /// Sets `var` to the next value of an integrator, saturated.
    fn set_saturated(&mut self, var: &Expr, integrator: Integrator, next: Expr) {
        let bits = self.scales[integrator as usize].range.1.ilog2() + 2;
        let next = plus(None, self.form.side as i64, next);
        if var.ty == Ty::I32 {
            return self.program.set(var, Helper::Limit(bits).call([next]));
        }
        if next != *var {
            self.program.set(var, next);
        }
        self.program.set(var, limited(var.clone(), bits));
    }

    /// Adds twice the step to the state. Returns the integrator's output, which is the mean of the old
    /// and the new state.
    fn integrate_in_place(
        &mut self,
        integrator: Integrator,
        terms: &[SvfTerm<FixedSignal>],
    ) -> FixedSignal {
        let (state, terms) = (self.kept(integrator), self.sorted(terms, Ty::I64));
        let [state_name, step_name, name] = integrator.names(self.form);
        let (exponent, old) = (state.exponent + 1, Some(state.expr.clone()));
        let products = self.all_products(step_name, &terms, Ty::I64, exponent, 0);
        let (next_name, start) = (format!("{state_name}_next"), self.program.each.len());
        let next = self.accumulate(&next_name, Ty::I64, exponent, products, old.clone());
        self.set_saturated(&next, integrator, next.clone());
        self.next[integrator as usize] = Some(next.clone());
        let middle = FixedSignal {
            expr: (self.program).bind(name, plus(old, self.form.side as i64, next)),
            exponent,
            ..state
        };
        let middle = self.narrowed(middle);
        // The old and the new state take four registers, so wait with them until the other integrator
        // has made its step.
        if integrator == Integrator::Band {
            self.deferred = self.program.each.split_off(start);
        }
        middle
    }
}

/// Saturates a 64-bit variable to `bits` by clamping only its upper half. That is within one LSB of the
/// upper half of a full saturation.
fn limited(value: Expr, bits: u32) -> Expr {
    let upper = Helper::Limit(bits - 32).call([(value.clone() >> 32).cast(Ty::I32)]);
    Helper::AddShifted(32).call([value.low_bits(32), upper])
}

impl SvfArithmetic for FixedWriter<'_> {
    type Signal = FixedSignal;

    fn input(&mut self) -> FixedSignal {
        let ty = if self.site.input.linked {
            Ty::I64
        } else {
            Ty::I32
        };
        FixedSignal {
            expr: self.program.bind("x0", self.site.given().cast(ty)),
            exponent: self.site.extra_bits()[0],
            largest: self.site.input.bound + 1.0,
        }
    }

    fn state(&mut self, integrator: Integrator) -> FixedSignal {
        let whole = self.kept(integrator);
        self.narrowed(whole)
    }

    fn sum(&mut self, name: &str, purpose: Purpose, terms: &[SvfTerm<FixedSignal>]) -> FixedSignal {
        // A node has more fraction bits than the state's upper half. A 32-bit sum would have to round
        // it, and then saturate when it is shifted back.
        let ty = match purpose {
            Purpose::Mix if self.is_lean && !self.site.is_last => Ty::I64,
            _ => self.rung.signal(),
        };
        let terms = self.sorted(terms, ty);
        let low = self.scales[Integrator::Low as usize].exponent;
        let (exponent, slack) = match purpose {
            Purpose::Drive if self.is_in_place && ty == Ty::I32 => (
                low + 1 - self.most_frac(SvfCoefficient::C1),
                self.outer_slack(),
            ),
            Purpose::Drive => (low + ty.bits() - self.rung.state().bits(), 1),
            Purpose::Mix => (self.mix_exponent(ty, terms.largest, &terms.exponents), 2),
        };
        let is_lean = self.is_lean && ty == Ty::I64;
        let slack = if is_lean { self.outer_slack() } else { slack };
        let mut products = self.all_products(name, &terms, ty, exponent, slack);
        let mut plain = Vec::new();
        for (sign, term) in &terms.plain {
            match SvfProduct::shifted(*sign, term, exponent) {
                Some(shifted) if is_lean && !products.is_empty() => products.push(shifted),
                _ => plain.push((*sign, term.to(ty, exponent))),
            }
        }
        let plain = combination(plain).or(products.is_empty().then(|| Expr::int(ty, 0)));
        FixedSignal {
            expr: self.accumulate(name, ty, exponent, products, plain),
            exponent,
            largest: terms.largest,
        }
    }

    fn integrate(&mut self, integrator: Integrator, terms: &[SvfTerm<FixedSignal>]) -> FixedSignal {
        if self.is_in_place {
            return self.integrate_in_place(integrator, terms);
        }
        let (state, ty) = (self.kept(integrator), self.rung.state());
        let [_, step_name, name] = integrator.names(self.form);
        let terms = self.sorted(terms, ty);
        // A product in the state's own scale is added straight to the state, which saves an operation.
        // 32-bit coefficients can spare the fraction bits that this costs.
        let slack = match self.rung {
            FixedSvf::Short => 1,
            FixedSvf::Long => 31,
            _ => WIDE_SLACK,
        };
        let products = self.all_products(step_name, &terms, ty, state.exponent, slack);
        let exponent = products
            .iter()
            .map(|p| p.exponent)
            .min()
            .unwrap_or(state.exponent);
        let range = self.scales[integrator as usize].range;
        let is_direct = ty == Ty::I32 && products.iter().all(|p| p.exponent == state.exponent);
        let (middle, next) = if is_direct {
            let middle = self.accumulate(name, ty, exponent, products, Some(state.expr.clone()));
            (
                middle.clone(),
                Helper::Reflect.call([middle, state.expr.clone()]),
            )
        } else {
            let step = FixedSignal {
                expr: self.accumulate(step_name, ty, exponent, products, None),
                exponent,
                largest: terms.largest,
            };
            let mut half = step.at(state.exponent);
            // Shift the step once and use it twice. In 64 bits the second rounding does not matter, and
            // a second shift is dear.
            if ty == Ty::I64 && half != step.expr {
                self.program.set(&step.expr, half);
                half = step.expr.clone();
            }
            let mut middle = state.expr.clone() + half.clone();
            if !self.site.is_live() {
                // The output lies half-way between the old and the new state, so it is within their
                // range.
                middle = middle.proven(range);
            }
            let middle = self.program.bind(name, middle);
            match ty {
                Ty::I64 => (middle.clone(), middle + half),
                _ => (middle, state.expr.clone() + step.at(state.exponent + 1)),
            }
        };
        self.next[integrator as usize] = Some(next);
        let beyond = if is_direct || self.site.is_live() {
            terms.largest
        } else {
            0.0
        };
        self.narrowed(FixedSignal {
            expr: middle,
            largest: state.largest + beyond,
            ..state
        })
    }

    fn advance(&mut self, integrator: Integrator) {
        let (state, range) = (
            self.kept(integrator).expr,
            self.scales[integrator as usize].range,
        );
        let next = self.next[integrator as usize]
            .take()
            .expect("it has integrated");
        if self.is_in_place {
            self.program.each.append(&mut self.deferred);
            self.program.set(&state, next);
        } else if self.site.is_live() {
            self.set_saturated(&state, integrator, next);
        } else {
            let next = plus(None, self.form.side as i64, next.proven(range));
            self.program.set(&state, next);
        }
    }

    fn overwrite(&mut self, integrator: Integrator, value: Option<&FixedSignal>) {
        let state = self.kept(integrator);
        let ty = state.expr.ty;
        let value = value.map_or(Expr::int(ty, 0), |value| value.to(ty, state.exponent));
        self.program.overwrite(&[state.expr], &value);
    }

    fn paragraph(&mut self) {
        self.program.paragraph();
    }
}
