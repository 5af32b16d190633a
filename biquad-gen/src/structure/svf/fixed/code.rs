//! The sums and integrators of the state-variable form, in integers.

use super::round::MOST_MOVE;
use super::signal::Signal;
use super::{FINE_BITS, Fixed};
use crate::analysis::{floor_log2, pow2};
use crate::program::{Expr, Helper, Op, Program, Role, Sum, Ty, combination, is_shift, plus};
use crate::structure::svf::program::{Arithmetic, Integrator, Purpose, STATE, Term, WIDE_STATE};
use crate::structure::svf::words::{Form, Word, Words};
use crate::structure::{Site, q_format};

/// The most fraction bits of a word, which a setter can still make from a 64-bit product.
const MOST_FRAC: i32 = 56;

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

/// The terms of a sum, by whether they need a multiply.
struct Terms {
    plain: Vec<(i64, Signal)>,
    multiplied: Vec<(i64, Word, Signal)>,
    /// A mix gains nothing by being finer than any of these. The input alone is exact.
    exponents: Vec<i32>,
    reach: f64,
}

/// A word times a 32-bit signal.
struct Product {
    word: Expr,
    signal: Expr,
    exponent: i32,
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

    /// How many of a product's bits a sum of type `ty` drops.
    fn dropped(&self, ty: Ty) -> i32 {
        if ty == Ty::I64 {
            0
        } else {
            self.rung.word_bits() as i32
        }
    }

    /// The exponent of the product of `signal` with a word that has no fraction bits.
    fn product_exponent(&self, signal: &Signal, ty: Ty) -> i32 {
        signal.exponent - (signal.expr.ty.bits() - 32) - self.dropped(ty)
    }

    fn most_frac(&self, word: Word) -> i32 {
        // A tuned word's size is one that it stays below.
        let margin = if self.site.is_tuned() {
            1.0
        } else {
            1.0 + MOST_MOVE
        };
        let room = pow2(self.rung.word_bits() as i32 - 1) / (self.sizes[word] * margin);
        let fitting = floor_log2(room.min(pow2(MOST_FRAC)));
        // Those that place the poles of a filter that changes are all below one.
        let least = self.rung.word_bits() as i32 - 1;
        let is_below_one = self.site.is_live() && word.is_in_loop();
        self.fracs[word].unwrap_or(if is_below_one {
            fitting.max(least)
        } else {
            fitting
        })
    }

    /// The scale of the output's sum: as fine as its coarsest term, if the sum fits.
    fn mix_exponent(&self, ty: Ty, reach: f64, exponents: &[i32]) -> i32 {
        let fitting = floor_log2(0.99 * pow2(ty.bits() - 1) / reach.max(1e-30));
        let [_, output] = self.site.extra_bits();
        let finest = fitting.min(output + ty.bits() - 2);
        exponents.iter().copied().fold(finest, i32::min)
    }

    /// Gives each word that has none its fraction bits: all that fit, but for up to `slack` where
    /// that saves a shift.
    fn settle_fracs(&mut self, terms: &[(i64, Word, Signal)], ty: Ty, wanted: i32, slack: i32) {
        let finest = |&(_, word, ref signal): &(_, Word, Signal)| {
            (self.product_exponent(signal, ty) + self.most_frac(word)).min(wanted + ty.bits() - 3)
        };
        let finest: Vec<i32> = terms.iter().map(finest).collect();
        for (&(_, word, ref signal), &own) in terms.iter().zip(&finest) {
            let others = finest.iter().copied().chain([wanted]);
            let exponent = others
                .filter(|other| (own - slack..=own).contains(other))
                .min();
            let frac = exponent.unwrap_or(own) - self.product_exponent(signal, ty);
            self.fracs[word].get_or_insert(frac);
        }
    }

    fn sorted(&mut self, terms: &[Term<Signal>], ty: Ty) -> Terms {
        let mut sorted = Terms {
            plain: Vec::new(),
            multiplied: Vec::new(),
            exponents: Vec::new(),
            reach: 0.0,
        };
        for &(sign, word, signal) in terms {
            match (word, word.and_then(|word| self.form.constants[word])) {
                (_, Some(0.0)) => {}
                (Some(word), None) => {
                    let signal = self.filled(signal, word);
                    sorted.reach += self.sizes[word] * signal.reach;
                    (sorted.exponents)
                        .push(self.product_exponent(&signal, ty) + self.most_frac(word));
                    sorted.multiplied.push((sign, word, signal));
                }
                (_, constant) => {
                    let constant = constant.unwrap_or(1.0);
                    let exponent = signal.exponent - floor_log2(constant.abs());
                    sorted.reach += constant.abs() * signal.reach;
                    (sorted.exponents).extend((word != Some(Word::MixInput)).then_some(exponent));
                    let term = Signal {
                        exponent,
                        ..signal.clone()
                    };
                    sorted.plain.push((sign * constant.signum() as i64, term));
                }
            }
        }
        sorted
    }

    /// A 16-bit sample is moved to the top of its word, where a product keeps its bits.
    fn filled(&mut self, signal: &Signal, word: Word) -> Signal {
        let is_input = matches!(word, Word::Level | Word::MixInput);
        if !(is_input && self.site.is_first && self.site.sample() == Ty::I16) {
            return signal.clone();
        }
        let (known, exponent) = (self.var("x0_full"), signal.exponent + 16);
        Signal {
            expr: known.unwrap_or_else(|| self.program.bind("x0_full", signal.at(exponent))),
            exponent,
            ..*signal
        }
    }

    fn all_products(&mut self, terms: &Terms, ty: Ty, wanted: i32, slack: i32) -> Vec<Product> {
        self.settle_fracs(&terms.multiplied, ty, wanted, slack);
        let of_term =
            |(sign, word, signal): &(i64, Word, Signal)| self.products(*sign, *word, signal, ty);
        terms.multiplied.iter().flat_map(of_term).collect()
    }

    /// The 32 × 32 bit products that make up a term.
    fn products(&mut self, sign: i64, word: Word, signal: &Signal, ty: Ty) -> Vec<Product> {
        let stored = self.form.stored();
        let column = stored.iter().take_while(|&&other| other != word).count();
        let frac = self.most_frac(word) - self.dropped(ty);
        let is_wide = signal.expr.ty == Ty::I64;
        let upper = if is_wide {
            self.half(signal, true)
        } else {
            signal.clone()
        };
        let mut factors = vec![("", column, frac, upper.clone())];
        if is_wide {
            factors.push(("", column, frac, self.half(signal, false)));
        }
        if self.rung == Fixed::WideWords {
            factors.push(("_fine", stored.len() + column, frac + FINE_BITS, upper));
        }
        let product = |(suffix, column, frac, signal): (&str, usize, i32, Signal)| {
            let mut value = plus(None, sign, Expr::new(Ty::I32, Op::Word(column)));
            if self.rung == Fixed::Short {
                value = Helper::Hold.call([value]);
            }
            let name = format!(
                "{}{}{suffix}",
                if sign < 0 { "minus_" } else { "" },
                word.name()
            );
            Product {
                word: self.program.keep(&name, value),
                signal: signal.expr,
                exponent: signal.exponent + frac,
            }
        };
        factors.into_iter().map(product).collect()
    }

    /// Adds up `products` from the finest on, shifting the sum down as it goes, and `plain` too.
    fn accumulate(
        &mut self,
        name: &str,
        ty: Ty,
        exponent: i32,
        mut products: Vec<Product>,
        mut plain: Option<Expr>,
    ) -> Expr {
        let helpers = match (ty, self.rung) {
            (Ty::I64, _) => [Helper::MulLong, Helper::MacLong],
            (_, Fixed::Short) => [Helper::MulUpper, Helper::MacUpper],
            _ => [Helper::MulHigh, Helper::MacHigh],
        };
        let rescaled = |expr: Expr, from: i32, to: i32| {
            let signal = Signal {
                expr,
                exponent: from,
                reach: 0.0,
            };
            signal.at(to)
        };
        products.sort_by_key(|product| -product.exponent);
        let (program, mut sum) = (&mut self.program, Sum::new(name));
        let mut current = products
            .first()
            .map_or(exponent, |first| first.exponent.max(exponent));
        // A lone variable needs no line of its own to start the sum.
        let is_lone = |plain: &mut Expr| matches!(plain.op, Op::Var(_));
        if products
            .first()
            .is_some_and(|first| first.exponent == exponent)
            && let Some(start) = plain.take_if(is_lone)
        {
            let Product { word, signal, .. } = products.remove(0);
            sum.update(program, |_| helpers[1].call([start, word, signal]));
        }
        // Thumb-2 shifts within a subtraction but not within a negation, so such a term goes last.
        let mut subtracted = None;
        if let Some(Op::Neg(term)) = plain.as_ref().map(|plain| &plain.op)
            && is_shift(term)
            && !products.is_empty()
        {
            (subtracted, plain) = (Some((**term).clone()), None);
        }
        for product in products.into_iter().map(Some).chain([None]) {
            let next = product
                .as_ref()
                .map_or(exponent, |next| next.exponent.max(exponent));
            let joining = plain.take_if(|_| next == exponent);
            if next != current || joining.is_some() {
                sum.update(program, |sum| {
                    let parts = [joining, sum.map(|sum| rescaled(sum, current, next))];
                    combination(parts.into_iter().flatten().map(|part| (1, part)))
                        .expect("there is a sum to shift or a term to add")
                });
            }
            current = next;
            match product {
                Some(product) if product.exponent == current => {
                    sum.add_product(program, helpers, product.word, product.signal)
                }
                Some(coarse) => {
                    let value = helpers[0].call([coarse.word, coarse.signal]);
                    sum.add(program, 1, rescaled(value, coarse.exponent, exponent));
                }
                None => {}
            }
        }
        if let Some(term) = subtracted {
            sum.add(program, -1, term);
        }
        sum.value(ty)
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
