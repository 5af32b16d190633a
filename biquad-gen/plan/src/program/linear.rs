//! What a section's program computes, read from the program itself.
//!
//! While nothing saturates, every value is a linear combination of the input, the remembered
//! variables, and the error of each rounding so far. Running the program on such combinations
//! gives the section's state-space form. Its response, the path of each rounding and its steady
//! state all follow from that.

use biquad_model::analysis::{Path, Wide, pow2};

use super::{Binary, Expr, Helper, Op, Program, Stmt, Ty};

/// A sum that is this small a share of its terms is only rounding error, and counts as zero.
const CANCELLED: f64 = 1e-29;

/// The index of something that a value depends on: first the input, then the remembered variables, then
/// the roundings.
type Cause = usize;
const INPUT: Cause = 0;

/// A linear combination of sources, in their order, plus a constant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Combination {
    terms: Vec<(Cause, Wide)>,
    constant: Wide,
}

/// What one rounding adds to a value.
#[derive(Clone, Debug)]
pub enum RoundingError {
    /// Within `spread` of `bias`, in the last bits of the result. Zero is always in range.
    Absolute { spread: f64, bias: f64 },
    /// At most `unit` times the value that is rounded.
    Relative { unit: f64, of: Combination },
}

/// The state-space form of one section, with one row of coefficients.
#[derive(Clone, Debug)]
pub struct Linear {
    /// Each remembered variable after a sample.
    next: Vec<Combination>,
    carries: Vec<bool>,
    pub output: Combination,
    pub roundings: Vec<RoundingError>,
    /// a1 and a2. A section has at most two poles, so all else that it remembers is a plain delay.
    pub a: [Wide; 2],
}

/// The transfer functions from every source to one value. They share the section's denominator, and
/// this holds their numerators as one linear combination for each delay.
pub struct Responses<'a> {
    linear: &'a Linear,
    taps: Vec<Combination>,
}

impl Combination {
    fn of(source: Cause) -> Self {
        Self {
            terms: vec![(source, Wide::ONE)],
            constant: Wide::ZERO,
        }
    }

    fn constant(constant: Wide) -> Self {
        Self {
            terms: Vec::new(),
            constant,
        }
    }

    fn factor(&self, source: Cause) -> Wide {
        match self.terms.binary_search_by_key(&source, |term| term.0) {
            Ok(at) => self.terms[at].1,
            Err(_) => Wide::ZERO,
        }
    }

    /// Adds `factor` times `other`.
    fn plus(mut self, factor: Wide, other: &Self) -> Self {
        if factor.high == 0.0 {
            return self;
        }
        let mut at = 0;
        for &(source, value) in &other.terms {
            let value = factor * value;
            while at < self.terms.len() && self.terms[at].0 < source {
                at += 1;
            }
            if at == self.terms.len() || self.terms[at].0 > source {
                self.terms.insert(at, (source, value));
                continue;
            }
            self.terms[at].1 = self.terms[at].1 + value;
            if self.terms[at].1.high.abs() <= CANCELLED * value.high.abs() {
                self.terms.remove(at);
            }
        }
        if other.constant.high != 0.0 {
            self.constant = self.constant + factor * other.constant;
        }
        self
    }

    fn times(&self, factor: Wide) -> Self {
        Self::default().plus(factor, self)
    }
}

impl Linear {
    pub fn of(program: &Program, coefficients: &[f64]) -> Self {
        let mut run = Evaluation {
            coefficients,
            vars: vec![Combination::default(); program.vars.len()],
            first_rounding: 1 + program.memory.len(),
            roundings: Vec::new(),
            shifts: Vec::new(),
        };
        for (at, kept) in program.memory.iter().enumerate() {
            run.vars[kept.var] = Combination::of(1 + at);
        }
        let mut output = Combination::default();
        for stmt in program.before.iter().chain(&program.each) {
            match stmt {
                Stmt::Let(var, value) | Stmt::Set(var, value) => run.vars[*var] = run.eval(value),
                Stmt::Output(value) => output = run.eval(value),
                _ => {}
            }
        }
        let next = program.memory.iter().map(|kept| run.vars[kept.var].clone());
        let mut linear = Self {
            next: next.collect(),
            carries: vec![false; program.memory.len()],
            output,
            roundings: run.roundings,
            a: [Wide::ZERO; 2],
        };
        // Within that many samples, the input reaches every variable that it ever will.
        for _ in 0..linear.order() {
            for at in 0..linear.order() {
                let next = &linear.next[at];
                linear.carries[at] = linear.on_input(next) != 0.0
                    || linear
                        .on_memory(next)
                        .any(|(other, _)| linear.carries[other]);
            }
        }
        // The characteristic polynomial, from the traces of the matrix and of its square.
        let (mut trace, mut of_square) = (Wide::ZERO, Wide::ZERO);
        for (row, next) in linear.next.iter().enumerate() {
            trace = trace + linear.feedback(row, row);
            for (column, factor) in linear.on_memory(next) {
                of_square = of_square + factor * linear.feedback(column, row);
            }
        }
        let twice_a2 = trace * trace - of_square;
        let is_first_order = twice_a2.high.abs() <= CANCELLED * of_square.high.abs();
        linear.a = [
            -trace,
            twice_a2.scaled(if is_first_order { 0.0 } else { 0.5 }),
        ];
        linear
    }

    /// How many variables are remembered.
    pub fn order(&self) -> usize {
        self.next.len()
    }

    /// The factor of remembered variable `column` in the next value of `row`.
    pub fn feedback(&self, row: usize, column: usize) -> Wide {
        self.next[row].factor(1 + column)
    }

    /// Whether a remembered variable holds any of the signal, and not only rounding errors.
    pub fn carries(&self, at: usize) -> bool {
        self.carries[at]
    }

    /// Whether each sample without input shortens the vector of the state. Variables that hold only
    /// rounding errors are left out of that vector.
    pub fn is_contractive(&self) -> bool {
        let carriers: Vec<usize> = (0..self.order()).filter(|&at| self.carries(at)).collect();
        // I − AᵀA must be positive definite.
        let loss = |p: usize, q: usize| {
            let products = carriers
                .iter()
                .map(|&row| self.feedback(row, p) * self.feedback(row, q));
            products.fold(Wide::new(f64::from(p == q)), |loss, product| loss - product)
        };
        match carriers[..] {
            [p] => loss(p, p).high > 0.0,
            [p, q] => {
                let determinant = loss(p, p) * loss(q, q) - loss(p, q) * loss(p, q);
                loss(p, p).high > 0.0 && determinant.high > 0.0
            }
            _ => false,
        }
    }

    /// The paths from the input to itself, and to each remembered variable as it is before a sample.
    pub fn signal_paths(&self) -> Vec<Path> {
        let path = |source: Cause| self.responses(&Combination::of(source)).to_input();
        (INPUT..=self.order()).map(path).collect()
    }

    /// The value of a remembered variable after a sample.
    pub fn next(&self, at: usize) -> &Combination {
        &self.next[at]
    }

    /// The factor of the input in `form`.
    pub fn on_input(&self, form: &Combination) -> f64 {
        form.factor(INPUT).high
    }

    /// The remembered variables in `form`, each with its factor.
    pub fn on_memory<'a>(
        &self,
        form: &'a Combination,
    ) -> impl Iterator<Item = (usize, Wide)> + use<'a> {
        let memory = 1..=self.order();
        let terms = form
            .terms
            .iter()
            .filter(move |term| memory.contains(&term.0));
        terms.map(|&(source, factor)| (source - 1, factor))
    }

    pub fn responses(&self, value: &Combination) -> Responses<'_> {
        let mut taps = vec![value.clone()];
        for delay in 0..self.order() {
            let mut tap = Combination::default();
            for (at, factor) in self.on_memory(&taps[delay]) {
                tap = tap.plus(factor, &self.next[at]);
            }
            match self.a.get(delay) {
                Some(&a) => tap = tap.plus(a, value),
                None if tap.terms.is_empty() => break,
                None => {}
            }
            taps.push(tap);
        }
        if let [only] = &taps[..] {
            taps.extend(self.a.map(|a| only.times(a)));
        }
        Responses { linear: self, taps }
    }
}

impl Responses<'_> {
    fn path(&self, tap: impl Fn(&Combination) -> Wide) -> Path {
        let mut taps: Vec<Wide> = self.taps.iter().map(tap).collect();
        while taps.last().is_some_and(|tap| tap.high == 0.0) {
            taps.pop();
        }
        Path {
            taps,
            a: self.linear.a,
        }
    }

    pub fn to_input(&self) -> Path {
        self.path(|tap| tap.factor(INPUT))
    }

    pub fn to_rounding(&self, index: usize) -> Path {
        self.path(|tap| tap.factor(1 + self.linear.order() + index))
    }

    /// The response without input, if these remembered variables start at one.
    pub fn to_start(&self, memory: &[usize]) -> Path {
        self.path(|tap| {
            let factors = memory.iter().map(|at| tap.factor(1 + at));
            factors.fold(Wide::ZERO, |sum, factor| sum + factor)
        })
    }
}

/// The state of the analysis, part of the way through a sample.
struct Evaluation<'a> {
    coefficients: &'a [f64],
    vars: Vec<Combination>,
    first_rounding: Cause,
    roundings: Vec<RoundingError>,
    /// Each value that has been shifted down, with the shift and the result. A remainder that is taken
    /// later is the same rounding as that shift.
    shifts: Vec<(Combination, u32, Combination)>,
}

impl Evaluation<'_> {
    fn with_error(&mut self, mut value: Combination, error: RoundingError) -> Combination {
        let source = self.first_rounding + self.roundings.len();
        self.roundings.push(error);
        value.terms.push((source, Wide::ONE));
        value
    }

    /// Shifts a value down, which is a rounding. Any constant in `value`, such as the half that makes
    /// it round to nearest, becomes that rounding's bias.
    fn shifted_down(&mut self, value: Combination, bits: u32) -> Combination {
        let unit = pow2(-(bits as i32));
        if bits == 0 {
            return value;
        }
        if value.terms.is_empty() {
            return Combination::constant(Wide::new((value.constant.high * unit).floor()));
        }
        let known = |shift: &&(Combination, u32, Combination)| shift.1 == bits && shift.0 == value;
        if let Some((.., result)) = self.shifts.iter().find(known) {
            return result.clone();
        }
        let mut scaled = value.times(Wide::new(unit));
        let spread = (1.0 - unit) / 2.0;
        let bias = std::mem::take(&mut scaled.constant).high - spread;
        let result = self.with_error(scaled, RoundingError::Absolute { spread, bias });
        self.shifts.push((value, bits, result.clone()));
        result
    }

    fn rounded(&mut self, value: Combination, ty: Ty) -> Combination {
        if !ty.is_float() || value.terms.is_empty() {
            return value;
        }
        let (unit, of) = (ty.unit_roundoff(), value.clone());
        self.with_error(value, RoundingError::Relative { unit, of })
    }

    /// Multiplies two values, one of which is a constant.
    fn product(&mut self, left: &Expr, right: &Expr) -> Combination {
        let (mut factor, mut signal) = (self.eval(left), self.eval(right));
        if !factor.terms.is_empty() {
            std::mem::swap(&mut factor, &mut signal);
        }
        assert!(factor.terms.is_empty(), "a kernel is linear");
        let product = signal.times(factor.constant);
        match libm::frexp(factor.constant.high).0.abs() == 0.5 && factor.constant.low == 0.0 {
            true => product,
            false => self.rounded(product, left.ty),
        }
    }

    fn eval(&mut self, expr: &Expr) -> Combination {
        match &expr.op {
            Op::Int(value) => Combination::constant((*value).into()),
            Op::Float(value) => Combination::constant(Wide::new(*value)),
            Op::Coefficient(column) => Combination::constant(Wide::new(self.coefficients[*column])),
            Op::Var(var) => self.vars[*var].clone(),
            Op::Input => Combination::of(INPUT),
            Op::Neg(inner) => self.eval(inner).times(-Wide::ONE),
            Op::Cast(inner) if (inner.ty, expr.ty) == (Ty::F64, Ty::F32) => {
                let value = self.eval(inner);
                self.rounded(value, Ty::F32)
            }
            Op::Cast(inner) | Op::Proven(inner, _) => self.eval(inner),
            Op::Exact(inner) => {
                let (count, mut value) = (self.roundings.len(), self.eval(inner));
                self.roundings.truncate(count);
                value
                    .terms
                    .retain(|term| term.0 < self.first_rounding + count);
                value
            }
            Op::Binary(Binary::Mul, left, right) => self.product(left, right),
            Op::Binary(op, left, right) => {
                let (left, right) = (self.eval(left), self.eval(right));
                let number = right.constant.high;
                let sign = match op {
                    Binary::Add => Wide::ONE,
                    Binary::Sub => -Wide::ONE,
                    Binary::Shr => return self.shifted_down(left, number as u32),
                    Binary::And => {
                        let kept = self.shifted_down(left.clone(), (number as u64).count_ones());
                        return left.plus(Wide::new(-number - 1.0), &kept);
                    }
                    Binary::Mul | Binary::Div | Binary::Shl => {
                        unreachable!("a kernel does not divide")
                    }
                };
                self.rounded(left.plus(sign, &right), expr.ty)
            }
            Op::Call(helper, arguments) => self.call(*helper, arguments),
            Op::Load(_)
            | Op::LoadPair(_)
            | Op::Gain(_)
            | Op::Table(..)
            | Op::Apply(..)
            | Op::At
            | Op::Type(_)
            | Op::Preset => {
                unreachable!(
                    "a section reads only its input, its coefficients and what it remembers"
                )
            }
        }
    }

    fn call(&mut self, helper: Helper, arguments: &[Expr]) -> Combination {
        use Helper::*;
        let dropped = match helper {
            MulUpper | MacUpper => 16,
            MulHigh | MacHigh => 32,
            _ => 0,
        };
        match (helper, arguments) {
            (Hold | Clamp | Limit(_), [value, ..]) => self.eval(value),
            (ShiftUp(bits) | Grow(bits), [value]) => {
                self.eval(value).times(Wide::new(pow2(bits as i32)))
            }
            (Saturate16(bits) | Saturate32(bits), [value]) => {
                let value = self.eval(value);
                self.shifted_down(value, bits)
            }
            (AddSaturating, [left, right]) => self.eval(left).plus(Wide::ONE, &self.eval(right)),
            (AddShifted(bits), [sum, value]) => {
                (self.eval(sum)).plus(Wide::new(pow2(bits as i32)), &self.eval(value))
            }
            (Reflect, [middle, value]) => {
                (self.eval(middle).times(Wide::new(2.0))).plus(-Wide::ONE, &self.eval(value))
            }
            (MulShort | MulLong | MulUpper | MulHigh | Product, [left, right]) => {
                let product = self.product(left, right);
                self.shifted_down(product, dropped)
            }
            (MacShort | MacLong | MacUpper | MacHigh, [sum, left, right]) => {
                let product = self.product(left, right);
                let product = self.shifted_down(product, dropped);
                self.eval(sum).plus(Wide::ONE, &product)
            }
            _ => unreachable!("the program for one sample at a time is the one that is read"),
        }
    }
}

#[cfg(test)]
mod tests;
