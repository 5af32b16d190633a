//! Estimates the cost of a program for each sample of a block, by counting its operations and the waits
//! between them.

use std::collections::BTreeMap;

use biquad_model::analysis::largest;
use biquad_model::cores::{Core, Latency};

use super::{Binary, Expr, Helper, Op, Program, Role, Stmt, Ty};

/// Average sizes in Thumb-2: of an instruction, of the load of a coefficient, of what a 32-bit
/// coefficient adds to that, and of a load or a store of the state.
const INSTRUCTION_BYTES: f64 = 3.5;
const COEFFICIENT_BYTES: f64 = 4.0;
const LITERAL_BYTES: f64 = 2.5;
const MOVE_BYTES: f64 = 2.5;
/// An operation takes about one instruction for each cycle. A longer one becomes a call, which takes
/// this many.
const CALL_INSTRUCTIONS: f64 = 5.0;

/// The cycles of a loop's body, with the waits for integer results. Those for floats depend on how a
/// compiler or a listing orders them: see [`Program::recursion`].
pub fn cycles(stmts: &[Stmt], core: &Core) -> f64 {
    let mut pipeline = Pipeline {
        core,
        now: 0.0,
        ready: BTreeMap::new(),
    };
    let first = pipeline.run(stmts);
    match core.latency == Latency::NONE {
        true => first,
        // Measure a second turn of the loop, which has to wait for the results of the first.
        false => pipeline.run(stmts) - first,
    }
}

/// A model of a core that starts operations in the order written.
struct Pipeline<'a> {
    core: &'a Core,
    now: f64,
    /// When each variable gets its value.
    ready: BTreeMap<usize, f64>,
}

impl Pipeline<'_> {
    fn run(&mut self, stmts: &[Stmt]) -> f64 {
        for stmt in stmts {
            let ready = largest(stmt.expressions().iter().map(|expr| self.issue(expr)));
            if let Stmt::Let(var, _) | Stmt::Set(var, _) = stmt {
                self.ready.insert(*var, ready);
            }
        }
        self.now
    }

    /// Starts the operations of `expr`, and returns the time at which its result is ready.
    fn issue(&mut self, expr: &Expr) -> f64 {
        use Helper::*;
        let Latency {
            product,
            addend,
            saturation,
        } = self.core.latency;
        let (latency, mut slack) = match &expr.op {
            Op::Var(var) => return self.ready.get(var).copied().unwrap_or(0.0),
            Op::Call(MulShort | MulUpper | MulHigh | MulLong, _) => (product, 0.0),
            Op::Call(MacShort | MacUpper | MacHigh | MacLong | MacPairs | MacLowHigh, _) => {
                (product, addend)
            }
            Op::Call(Saturate16(_) | Limit(_) | AddSaturating, _) => (saturation, 0.0),
            Op::Call(Grow(bits @ ..=3), _) => (saturation * f64::from(*bits), 0.0),
            _ => (0.0, 0.0),
        };
        // A multiply-add reads its addend late. That is only ever the first operand.
        let mut ready = 0.0f64;
        expr.each_operand(|part| ready = ready.max(self.issue(part) - std::mem::take(&mut slack)));
        let price = operation(expr, self.core);
        if price == 0.0 {
            return ready;
        }
        let start = self.now.max(ready);
        self.now = start + price;
        start + price.max(latency)
    }
}

impl Program {
    /// The cycles of a section on its own, which is how the ladder compares kernels.
    pub fn cycles(&self, core: &Core) -> f64 {
        let [sample, spill] = core.overhead.ladder;
        let mut total = sample + cycles(&self.each, core);
        if let Some(fpu) = core.fpu {
            total = total.max(sample - 1.0 + fpu.latency as f64 * self.recursion());
        }
        let types = self.held().map(|var| self.vars[var].ty);
        let integers = types.filter(|&ty| ty != Ty::F32 || core.fpu.is_none());
        let registers = integers.map(Ty::bytes).sum::<usize>() as f64 / 4.0;
        total + (registers - core.registers).max(0.0) * spill
    }

    /// Roughly the bytes of its code for one sample, with the loads of its coefficients and of its
    /// state.
    pub fn bytes(&self, core: &Core) -> f64 {
        use Helper::{MacHigh, MacLong, MulHigh, MulLong, Product};
        // In a cascade, a section's past inputs are the previous section's past outputs, so they cost
        // nothing more.
        let own = self
            .memory
            .iter()
            .filter(|kept| !matches!(kept.role, Role::Input(_)));
        let mut total = MOVE_BYTES * 2.0 * own.count() as f64;
        self.walk(&mut |part| {
            total += match part.op {
                Op::Coefficient(_) => COEFFICIENT_BYTES,
                Op::Call(MulHigh | MacHigh | MulLong | MacLong | Product, _) => LITERAL_BYTES,
                _ => 0.0,
            } + INSTRUCTION_BYTES * operation(part, core).min(CALL_INSTRUCTIONS);
        });
        total
    }

    /// The variables that last from sample to sample: coefficients and state.
    fn held(&self) -> impl Iterator<Item = usize> {
        let set_up = self.before.iter().filter_map(|stmt| match stmt {
            Stmt::Let(var, _) => Some(*var),
            _ => None,
        });
        set_up.chain(self.memory.iter().map(|kept| kept.var))
    }

    /// How many dependent f32 operations each sample adds to the longest chain.
    pub fn recursion(&self) -> f64 {
        fn depth(expr: &Expr, vars: &[f64]) -> f64 {
            let own = f64::from(expr.ty == Ty::F32);
            match &expr.op {
                Op::Var(var) => vars[*var],
                Op::Binary(_, left, right) => own + depth(left, vars).max(depth(right, vars)),
                Op::Call(_, parts) => own + largest(parts.iter().map(|part| depth(part, vars))),
                Op::Neg(inner) | Op::Exact(inner) => depth(inner, vars),
                _ => 0.0,
            }
        }
        let mut vars = vec![0.0; self.vars.len()];
        let [first, second] = [(); 2].map(|()| {
            for stmt in &self.each {
                if let Stmt::Let(var, value) | Stmt::Set(var, value) = stmt {
                    vars[*var] = depth(value, &vars);
                }
            }
            largest(self.held().map(|var| vars[var]))
        });
        second - first
    }
}

/// Whether this is a 32-bit product with a constant that takes several shifts and sums.
fn is_multiple(expr: &Expr) -> bool {
    let is_uneven =
        |factor: &Expr| matches!(factor.op, Op::Int(n) if n.unsigned_abs().count_ones() > 1);
    match (&expr.op, expr.ty) {
        (Op::Binary(Binary::Mul, left, right), Ty::I32) => is_uneven(left) || is_uneven(right),
        _ => false,
    }
}

/// Whether this is a 32-bit shift by a constant, which Thumb-2 does within a sum.
pub fn is_shift(expr: &Expr) -> bool {
    match &expr.op {
        Op::Binary(Binary::Shr | Binary::Mul, ..) => expr.ty == Ty::I32 && !is_multiple(expr),
        _ => false,
    }
}

/// The price of the outermost operation of `expr`.
pub fn operation(expr: &Expr, core: &Core) -> f64 {
    let prices = &core.prices;
    let size = usize::from(expr.ty == Ty::F64);
    match (&expr.op, expr.ty) {
        (Op::Binary(..), Ty::F32 | Ty::F64) => prices.float_sum[size],
        (Op::Call(..), Ty::F32 | Ty::F64) => prices.float_product[size],
        (Op::Cast(inner), _) if inner.ty.is_float() => prices.conversion,
        // These only pick one register of a pair.
        (Op::Binary(Binary::Shr, _, right), Ty::I64) if right.op == Op::Int(32) => 0.0,
        (Op::Binary(Binary::Mul | Binary::And, _, right), Ty::I64)
            if matches!(right.op, Op::Int(0xffff_ffff | 0x1_0000_0000)) =>
        {
            0.0
        }
        (Op::Binary(Binary::Shr | Binary::Mul, ..), Ty::I64) => prices.long_shift,
        (Op::Binary(Binary::And, ..), _) => prices.mask,
        (Op::Binary(..) | Op::Neg(_), Ty::I64) => prices.long_sum,
        (Op::Binary(Binary::Add | Binary::Sub, left, right), _)
            if is_shift(left) || is_shift(right) =>
        {
            prices.shifted_sum
        }
        _ if is_multiple(expr) => prices.multiple,
        (Op::Binary(..) | Op::Neg(_), _) | (Op::Cast(_), Ty::I64) => prices.simple,
        (Op::Call(helper, _), _) => match helper {
            // A shift by 32 only puts two registers together.
            Helper::Hold | Helper::AddShifted(32) => 0.0,
            Helper::MulShort => prices.short[0],
            Helper::MacShort => prices.short[1],
            Helper::MulUpper => prices.upper[0],
            Helper::MacUpper => prices.upper[1],
            Helper::MulHigh => prices.high[0],
            Helper::MacHigh => prices.high[1],
            Helper::MulLong => prices.long[0],
            Helper::MacLong => prices.long[1],
            Helper::MacPairs | Helper::MacLowHigh => prices.short[1],
            Helper::AddShifted(_) => prices.long_sum,
            Helper::Saturate16(_) => prices.saturate16,
            Helper::Limit(_) => prices.limit,
            Helper::Saturate32(27..=31) => prices.saturate32[0],
            Helper::Saturate32(_) => prices.saturate32[1],
            Helper::Grow(bits) => (prices.grow[0] * f64::from(*bits)).min(prices.grow[1]),
            Helper::Reflect => prices.reflect,
            Helper::AddSaturating => prices.add_saturating,
            Helper::Clamp | Helper::AtLeast => prices.clamp,
            _ => prices.simple,
        },
        _ => 0.0,
    }
}
