//! The integrators and outputs of the state-variable form, in integers.

mod sums;

use super::Fixed;
use super::signal::Signal;
use crate::analysis::{floor_log2, pow2};
use crate::program::{Expr, Helper, Op, Program, Role, Ty, combination, plus};
use crate::structure::svf::program::{Arithmetic, Integrator, Purpose, STATE, Term, WIDE_STATE};
use crate::structure::svf::words::{Form, Words};
use crate::structure::{Site, q_format};

/// How an integrator is stored: as [`Signal::exponent`], and within `range`.
#[derive(Clone, Copy)]
pub struct Scale {
    pub exponent: i32,
    pub range: (i64, i64),
}

pub struct Code<'a> {
    pub site: &'a Site<'a>,
    pub form: &'a Form,
    /// The largest magnitude of each word.
    pub sizes: Words<f64>,
    /// The fraction bits of each word, which the first sum to use it settles.
    pub fracs: Words<Option<i32>>,
    rung: Fixed,
    scales: [Scale; 2],
    program: Program,
    /// Each integrator's next value, until it advances.
    next: [Option<Expr>; 2],
}

impl<'a> Code<'a> {
    pub fn new(
        site: &'a Site,
        form: &'a Form,
        rung: Fixed,
        sizes: Words<f64>,
        scales: [Scale; 2],
    ) -> Self {
        Self {
            site,
            form,
            sizes,
            fracs: Words::from_fn(|_| None),
            rung,
            scales,
            program: Program::default(),
            next: [None, None],
        }
    }

    /// Takes the program so far, with these outputs.
    pub fn finish(&mut self, outputs: impl IntoIterator<Item = Signal>) -> Program {
        for y0 in outputs {
            let output = self.output(&y0);
            self.program.output(output.cast(self.site.passed));
        }
        std::mem::take(&mut self.program).pruned()
    }

    fn output(&self, y0: &Signal) -> Expr {
        let (site, [_, exponent]) = (self.site, self.site.extra_bits());
        let (range, frac) = (site.output.passed_range(), y0.exponent - exponent);
        if site.is_last {
            site.rounded_sample(y0.expr.clone(), frac)
        } else if !site.output.clamps {
            y0.at(exponent).proven(range)
        } else if site.output.linked {
            let coarser = exponent.min(y0.exponent);
            let [low, high] = [range.0, range.1]
                .map(|end| Expr::int(Ty::I64, end >> (exponent - coarser).min(62)));
            let clamped = Signal {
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
                "{name} is {}",
                q_format(self.rung.state().bits() as u32, frac)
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

    /// The whole of an integrator.
    fn kept(&mut self, integrator: Integrator) -> Signal {
        let (Scale { exponent, range }, ty) = (self.scales[integrator as usize], self.rung.state());
        let [name, ..] = integrator.names(self.form);
        let role = Role::Own(if ty == Ty::I64 { WIDE_STATE } else { STATE });
        Signal {
            expr: (self.var(name)).unwrap_or_else(|| self.program.remember(name, ty, role, range)),
            exponent,
            reach: -range.0 as f64 * pow2(-exponent),
        }
    }

    /// The upper half of a 64-bit variable, or else the 31 bits below it.
    fn half(&mut self, signal: &Signal, is_upper: bool) -> Signal {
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
        Signal {
            expr: known.unwrap_or_else(|| self.program.bind(&name, value.cast(Ty::I32))),
            exponent,
            ..*signal
        }
    }

    /// What an integrator gives out.
    fn narrowed(&mut self, signal: Signal) -> Signal {
        match signal.expr.ty == self.rung.signal() {
            true => signal,
            false => self.half(&signal, true),
        }
    }
}

impl Arithmetic for Code<'_> {
    type Signal = Signal;

    fn input(&mut self) -> Signal {
        let ty = if self.site.input.linked {
            Ty::I64
        } else {
            Ty::I32
        };
        Signal {
            expr: self.program.bind("x0", self.site.given().cast(ty)),
            exponent: self.site.extra_bits()[0],
            reach: self.site.input.bound + 1.0,
        }
    }

    fn state(&mut self, integrator: Integrator) -> Signal {
        let whole = self.kept(integrator);
        self.narrowed(whole)
    }

    fn sum(&mut self, name: &str, purpose: Purpose, terms: &[Term<Signal>]) -> Signal {
        let ty = self.rung.signal();
        let terms = self.sorted(terms, ty);
        let low = self.scales[Integrator::Low as usize].exponent;
        let (exponent, slack) = match purpose {
            Purpose::Drive => (low + ty.bits() - self.rung.state().bits(), 1),
            Purpose::Mix => (self.mix_exponent(ty, terms.reach, &terms.exponents), 2),
        };
        let products = self.all_products(&terms, ty, exponent, slack);
        let plain = terms
            .plain
            .iter()
            .map(|(sign, term)| (*sign, term.to(ty, exponent)));
        let plain = combination(plain).or(products.is_empty().then(|| Expr::int(ty, 0)));
        Signal {
            expr: self.accumulate(name, ty, exponent, products, plain),
            exponent,
            reach: terms.reach,
        }
    }

    fn integrate(&mut self, integrator: Integrator, terms: &[Term<Signal>]) -> Signal {
        let (state, ty) = (self.kept(integrator), self.rung.state());
        let [_, step_name, name] = integrator.names(self.form);
        let terms = self.sorted(terms, ty);
        // Products in the state's own scale are added straight to it, which saves an operation.
        // Whole 32-bit words can spare the bits that this costs them.
        let slack = match self.rung {
            Fixed::Short => 1,
            Fixed::Long => 31,
            _ => 2,
        };
        let products = self.all_products(&terms, ty, state.exponent, slack);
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
            let step = Signal {
                expr: self.accumulate(step_name, ty, exponent, products, None),
                exponent,
                reach: terms.reach,
            };
            let mut half = step.at(state.exponent);
            // A second rounding is nothing in 64 bits, and a second shift is dear.
            if ty == Ty::I64 && half != step.expr {
                self.program.set(&step.expr, half);
                half = step.expr.clone();
            }
            let mut middle = state.expr.clone() + half.clone();
            if !self.site.is_live() {
                // It lies half-way between two values of the state.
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
            terms.reach
        } else {
            0.0
        };
        self.narrowed(Signal {
            expr: middle,
            reach: state.reach + beyond,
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
        let signed = |value: Expr| plus(None, self.form.side as i64, value);
        if self.site.is_live() {
            let bits = range.1.ilog2() + 2;
            if state.ty == Ty::I32 {
                return self
                    .program
                    .set(&state, Helper::Limit(bits).call([signed(next)]));
            }
            // The lower half is left as it is, which is as good to within the last bit given out.
            self.program.set(&state, signed(next));
            let upper = Helper::Limit(bits - 32).call([(state.clone() >> 32).cast(Ty::I32)]);
            let limited = upper.cast(Ty::I64).shifted_up(32) + state.clone().low_bits(32);
            self.program.set(&state, limited);
        } else {
            self.program.set(&state, signed(next.proven(range)));
        }
    }

    fn overwrite(&mut self, integrator: Integrator, value: Option<&Signal>) {
        let state = self.kept(integrator);
        let ty = state.expr.ty;
        let value = value.map_or(Expr::int(ty, 0), |value| value.to(ty, state.exponent));
        self.program.overwrite(&[state.expr], &value);
    }

    fn paragraph(&mut self) {
        self.program.paragraph();
    }
}
