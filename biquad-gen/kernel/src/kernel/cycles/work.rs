//! What one section of a pass has to do on one core, counted in cycles and in registers.

use biquad_model::cores::{Core, Feature};
use biquad_plan::program::{Expr, Helper, Op, Program, Stmt, Ty, cycles, operation};

use crate::kernel::{FilterKernel, Pass};

pub struct Workload {
    /// The number of sections in the pass.
    pub count: f64,
    /// Cycles of arithmetic for a sample.
    pub arithmetic: f64,
    /// Cycles to fetch its coefficients, and to load and store its state.
    pub visit: f64,
    /// The registers that its coefficients fill.
    pub coefficients: f64,
    /// The registers of state that it loads, and that it stores.
    pub loaded: f64,
    pub stored: f64,
    /// The integer registers that it needs to avoid spills.
    pub pressure: f64,
    /// With an FPU, the length of the chain of dependent operations that each sample adds.
    pub recursion: f64,
    /// Whether the compiler knows its coefficients.
    pub is_constant: bool,
    pub is_packed: bool,
}

impl Workload {
    pub fn new(kernel: &FilterKernel, pass: &Pass, core: &Core, is_single: bool) -> Self {
        let pairs =
            (pass.exact.as_ref().map(|exact| &exact.pairs)).filter(|_| core.has(Feature::Dsp));
        let (program, each, samples) = match pairs {
            Some(pairs) if is_single => (pairs, &pairs.lone, 1.0),
            Some(pairs) => (pairs, &pairs.each, 2.0),
            None => (&pass.program, &pass.program.each, 1.0),
        };
        let first = pass.sections.start;
        let is_tuned = (kernel.retune.as_ref()).is_some_and(|retune| first >= retune.first);
        let is_unrolled = pass.sections.len() == 1 || kernel.unrolls_sections();
        let is_constant = is_unrolled && !is_tuned && first < kernel.first_switched;
        let uses_fpu = kernel.uses_fpu(core);

        let (mut coefficients, mut loaded, mut visit) = (0.0, 0.0, 0.0);
        let is_read = reads(program, each);
        for stmt in &program.before {
            let Stmt::Let(var, expr) = stmt else { continue };
            let mut load = None;
            expr.walk(&mut |part| match part.op {
                Op::Load(_) | Op::LoadPair(_) => load = Some(part.ty),
                _ => {}
            });
            match load {
                // A first-order section never reads the older values of its delay lines.
                Some(_) if !is_read[*var] => continue,
                Some(_) => loaded += registers(expr.ty),
                None => coefficients += registers(expr.ty),
            }
            if load == Some(Ty::I16) {
                visit += core.overhead.short_load;
            }
        }
        let stores = program.after.iter().flat_map(Stmt::expressions);
        let stored: f64 = stores.map(|expr| registers(expr.ty)).sum();
        let is_literal = !uses_fpu && (kernel.coefficient_type != Ty::I16 || pairs.is_some());
        visit += coefficients * core.overhead.coefficient[usize::from(is_literal)];
        visit += (loaded + stored)
            * (core.overhead.state + core.overhead.indexed * f64::from(kernel.channels > 1));

        let mut arithmetic = cycles(each, core) / samples;
        if is_constant {
            arithmetic -= repeats(program, &kernel.coefficients[0][first], core);
        } else {
            visit += core.overhead.lookup + cycles(&program.before, core);
        }

        // A 64-bit sum takes two registers, but few are alive at once.
        let is_long = |stmt: &&Stmt| matches!(stmt, Stmt::Let(_, value) if value.ty == Ty::I64);
        let sums = each.iter().filter(is_long).count() as f64;
        let (pressure, recursion) = match uses_fpu {
            true => (0.0, program.recursion()),
            false => (coefficients + loaded + sums / 2.0, 0.0),
        };
        Self {
            count: pass.sections.len() as f64,
            arithmetic,
            visit,
            coefficients,
            loaded,
            stored,
            pressure,
            recursion,
            is_constant,
            is_packed: pairs.is_some(),
        }
    }

    /// How many values find no integer register.
    pub fn spills(&self, core: &Core) -> f64 {
        (self.pressure - core.registers).max(0.0)
    }
}

fn registers(ty: Ty) -> f64 {
    ty.bytes().div_ceil(4) as f64
}

/// For each variable, whether these statements read it.
fn reads(program: &Program, stmts: &[Stmt]) -> Vec<bool> {
    let mut is_read = vec![false; program.vars.len()];
    for expr in stmts.iter().flat_map(Stmt::expressions) {
        expr.walk(&mut |part| {
            if let Op::Var(var) = part.op {
                is_read[var] = true;
            }
        });
    }
    is_read
}

/// The cycles that a compiler saves by reusing a float product, where two coefficients of equal
/// magnitude multiply the same value. An example is b0 x and b2 x in a transposed low-pass.
fn repeats(program: &Program, row: &[f64], core: &Core) -> f64 {
    let coefficient = |factor: &Expr| {
        program.before.iter().find_map(|stmt| match stmt {
            Stmt::Let(var, value) if factor.op == Op::Var(*var) => match value.op {
                Op::Coefficient(column) => Some(row[column].abs()),
                _ => None,
            },
            _ => None,
        })
    };
    let (mut seen, mut total) = (Vec::new(), 0.0);
    for expr in program.each.iter().flat_map(Stmt::expressions) {
        expr.walk(&mut |part| {
            let Op::Call(Helper::Product, factors) = &part.op else {
                return;
            };
            match (coefficient(&factors[0]), &factors[1].op) {
                (Some(coefficient), &Op::Var(var)) if !program.vars[var].mutable => {
                    if seen.contains(&(coefficient, var)) {
                        total += operation(part, core);
                    }
                    seen.push((coefficient, var));
                }
                _ => {}
            }
        });
    }
    total
}
