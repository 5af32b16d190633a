//! Direct Form 1 and its transpose in floating point.

use biquad_model::analysis::{Transfer, abs_sum, floor_log2, pow2};
use biquad_model::design::Biquad;
use biquad_model::filter::{Format, Structure};
use biquad_model::sort::Sort;

use super::equalities::Quantizer;
use super::terms::{self, DirectTerm};
use super::{A1, A2, B0, B1, B2, NAMES};
use crate::program::{Expr, Op, Program, Role, Store, Ty, plus};
use crate::structure::float::{FloatCoefficients, FloatWriter};
use crate::structure::{Rung, Rungs, SectionKernel, Site, SiteRow};

const PARTIAL: &Store = &Store {
    name: "partial",
    about: "The two partial sums of each section.",
};
const PRECISE: &Store = &Store {
    name: "precise",
    about: "Two past outputs, newer first, of each f64 section.",
};

#[derive(Clone, Copy, PartialEq)]
enum FloatDirect {
    Plain,
    Transposed,
    /// Direct Form 1 in f64, for an f32 filter.
    Double,
}

pub fn ladder(site: &Site) -> Rungs {
    let may_double = site.format() == Format::F32 && !site.is_plain() && !site.is_tuned();
    let rungs: &[FloatDirect] = match site.filter.required_structure() {
        Some(Structure::Df2t) => &[FloatDirect::Transposed],
        _ if !site.may_have(Structure::Df1) => &[],
        None if may_double && is_cheaper_transposed(site) => &[
            FloatDirect::Transposed,
            FloatDirect::Plain,
            FloatDirect::Double,
        ],
        _ if may_double => &[FloatDirect::Plain, FloatDirect::Double],
        _ => &[FloatDirect::Plain],
    };
    rungs.iter().map(|&rung| Box::new(rung) as _).collect()
}

/// A lone section has half as much state to load and store in the transposed form, whereas in a cascade
/// Direct Form 1 shares its delay lines. But only Direct Form 1 saves an addition on a double zero at
/// DC or fs/2, and only it can keep a slow FPU busy. Vector registers are so few that there the smaller
/// state decides.
fn is_cheaper_transposed(site: &Site) -> bool {
    let has_double_zero = |row: &SiteRow| {
        let [b0, b1, b2] = row.ideal.b;
        b0 == b2 && b1.abs() == 2.0 * b0.abs()
    };
    let is_whole = site.is_first && site.is_last;
    (site.filter.lanes()).is_some_and(|lanes| lanes.taken(site.sections) > 0)
        || is_whole && site.filter.is_small
        || is_whole && !waits_long(site) && !site.rows.iter().any(has_double_zero)
}

/// Whether waiting for the previous output would take longer than a sample's arithmetic.
fn waits_long(site: &Site) -> bool {
    let fpu = site.filter.target.main_core().fpu;
    !site.is_plain() && fpu.is_some_and(|fpu| fpu.latency > 2)
}

/// Uses b0, b1, b2, a1 and a2 themselves as the kernel's coefficients.
#[derive(Clone, Copy, Debug)]
struct DirectCoefficients {
    sample: Ty,
}

impl FloatCoefficients for DirectCoefficients {
    fn of(&self, row: &SiteRow) -> Vec<f64> {
        // At fs/4, b1 and a1 should be zero, but the cosine of π/2 is not quite zero in f64.
        let mut coefficients = row.ideal.coefficients();
        let sizes = [(B1, abs_sum(&row.ideal.b)), (A1, 1.0)];
        for (middle, size) in sizes.into_iter().filter(|_| self.sample == Ty::F32) {
            coefficients[middle] *= f64::from(coefficients[middle].abs() > f64::EPSILON * size);
        }
        coefficients.map(|coefficient| coefficient + 0.0).into()
    }

    fn transfer(&self, coefficients: &[f64]) -> Transfer {
        let biquad = Biquad {
            b: [coefficients[B0], coefficients[B1], coefficients[B2]],
            a: [1.0, coefficients[A1], coefficients[A2]],
        };
        biquad.into()
    }
}

/// Rounds to f32 and keeps the section's equalities. Each coefficient's step is its last place in f32.
fn structured(ideal: &Biquad) -> [f64; 5] {
    const FRAC: i32 = 80;
    let coefficients = ideal.coefficients();
    if coefficients.iter().any(|c| c.abs() > 1e8) || abs_sum(&ideal.b) < 1e-15 {
        return coefficients;
    }
    let steps = coefficients.map(|c| pow2((floor_log2(c.abs().max(1e-30)) - 23 + FRAC).max(0)));
    Quantizer::new(&[*ideal], FRAC, steps)
        .quantize(ideal)
        .map(|coefficient| coefficient as f64 * pow2(-FRAC))
}

impl Rung for FloatDirect {
    fn name(&self, _: &Site) -> String {
        match self {
            Self::Plain => "plain".into(),
            Self::Transposed => "plain, transposed".into(),
            Self::Double => "f64 state".into(),
        }
    }

    fn realize(&self, site: &Site) -> Option<SectionKernel> {
        let sample = site.sample();
        let ty = if *self == Self::Double {
            Ty::F64
        } else {
            sample
        };
        let coefficients = DirectCoefficients { sample };
        let values = |row: &SiteRow| match ty == Ty::F32 && !site.is_tuned() {
            true => structured(&row.ideal).into(),
            false => coefficients.of(row),
        };
        let values: Vec<Vec<f64>> = site.rows.iter().map(values).collect();
        let mut writer = FloatWriter::new(site, ty, &NAMES, &values);
        let tuning = (site.is_tuned()).then(|| writer.tuning(coefficients));
        let settle = site.is_tuned().then(|| self.settle(&writer));
        let y0 = match self {
            Self::Transposed => transposed(&mut writer, site.filter.required_structure().is_none()),
            _ => direct(&mut writer, &values, waits_long(site)),
        };
        let about = match self {
            Self::Double => {
                "Each coefficient is the sum of two f32 values, and the arithmetic is f64.".into()
            }
            _ => format!(
                "The coefficients are b0, b1, b2, a1 and a2, in {}.",
                site.format().name()
            ),
        };
        let partial_sums = |c: &[f64], x: f64, y: f64| vec![y - c[B0] * x, c[B2] * x - c[A2] * y];
        Some(SectionKernel {
            tuning,
            settle,
            pinned_steady_state: (*self == Self::Transposed).then_some(partial_sums),
            ..writer.finish(y0, about)
        })
    }
}

impl FloatDirect {
    fn settle(self, coefficients: &FloatWriter) -> Program {
        let mut writer = coefficients.blank();
        let x0 = writer.input();
        let [b0, b1, b2, a1, a2] = NAMES.map(|name| writer.coefficient(name));
        // In this order, a sum that nearly cancels is exact.
        let one = Expr::constant(x0.ty, 1.0);
        let gain = (b0.clone() + b1 + b2.clone()) / (one + a1 + a2.clone());
        let gain = writer.program.bind("gain", gain);
        let y0 = writer.program.bind("y0", gain * x0.clone());
        if self == Self::Transposed {
            let sums = [y0.clone() - b0 * x0.clone(), b2 * x0 - a2 * y0.clone()];
            for (name, sum) in ["s1", "s2"].into_iter().zip(sums) {
                let var = writer.own(name, PARTIAL);
                writer.program.overwrite(&[var], &sum);
            }
        } else {
            let (inputs, outputs) = (writer.past_inputs(), past_outputs(&mut writer));
            writer.program.overwrite(&inputs, &x0);
            writer.program.overwrite(&outputs, &y0);
        }
        writer.into_program(y0)
    }
}

fn past_outputs(writer: &mut FloatWriter) -> [Expr; 2] {
    match writer.ty == writer.sample {
        true => writer.program.line('y', writer.ty, Role::Output, (0, 0)),
        false => ["y1", "y2"].map(|name| writer.own(name, PRECISE)),
    }
}

/// Writes one sample of Direct Form 1. With `chain`, the products are added one after another, and the
/// previous output passes through only one addition. Otherwise they are added in pairs.
fn direct(writer: &mut FloatWriter, values: &[Vec<f64>], chain: bool) -> Expr {
    let ty = writer.ty;
    let rounded = |row: &Vec<f64>| std::array::from_fn(|coefficient| ty.round(row[coefficient]));
    let rows: Vec<[f64; 5]> = values.iter().map(rounded).collect();
    let in_use = |coefficient: usize| writer.constant(NAMES[coefficient]) != Some(0.0);
    // A factor of two saves nothing except in x0 ± 2·x1 + x2, whose halves are reused.
    let allowed = |term: &DirectTerm| {
        term.signals.iter().all(|f| f.abs() < 2) || matches!(term.signals, [1, _, 1, 0, 0])
    };
    let mut terms = terms::shared(&rows, in_use, &[1, 2], allowed);
    // An FPU's result is not ready for the very next instruction, and not every compiler schedules for
    // that. So all sums of signals come first and then all products, with the newest output last.
    terms.order_by_key(|term| (term.signals[A1] != 0, term.signals[B0] != 0));

    let (inputs, outputs) = (writer.past_inputs(), past_outputs(writer));
    let x0 = writer.input();
    let signals = [&x0, &inputs[0], &inputs[1], &outputs[0], &outputs[1]]
        .map(|signal| signal.clone().cast(ty));
    let operand = |term: &DirectTerm| match term.operand(&signals) {
        lone @ Expr { op: Op::Var(_), .. } => lone,
        sum => (writer.program).bind(&format!("{}_sum", NAMES[term.coefficient]), sum),
    };
    let operands: Vec<Expr> = terms.iter().map(operand).collect();
    let mut products = Vec::new();
    for (term, operand) in terms.iter().zip(operands) {
        let name = NAMES[term.coefficient];
        let (sign, product) = writer.times(term.sign(), name, operand);
        products.push((sign, writer.program.bind(&format!("{name}_term"), product)));
    }
    if products.len() > 3 && !chain {
        let pairs: Vec<_> = products.drain(..4).collect();
        let mut add = |name: &str, pair: &[(i64, Expr)]| {
            let sign = pair[0].0.max(pair[1].0);
            let sum = writer.sum(pair.iter().map(|(own, term)| (own * sign, term.clone())));
            (sign, writer.program.bind(name, sum))
        };
        products.insert(0, add("older", &pairs[..2]));
        products.push(add("newer", &pairs[2..]));
    }
    let sum = writer.sum(products);
    let y0 = writer.program.bind("y0", sum);
    writer.program.paragraph();
    writer.program.advance(&inputs, x0);
    writer.program.advance(&outputs, y0.clone());
    y0
}

/// Writes one sample of the transposed form. With `regroups`, coefficients of equal magnitude share a
/// multiply even where that changes the rounding.
fn transposed(writer: &mut FloatWriter, regroups: bool) -> Expr {
    let [s1, s2] = ["s1", "s2"].map(|name| writer.own(name, PARTIAL));
    let x0 = writer.input();
    let ratio = |writer: &FloatWriter, p, q| match regroups {
        true => writer.ratio(p, q),
        false => Some(writer.constant(p)? / writer.constant(q)?),
    };
    let shared = ratio(writer, "a1", "b1").filter(|ratio| regroups && ratio.abs() == 1.0);
    let term = |writer: &mut FloatWriter, sign: i64, name: &str, signal: &Expr| {
        let (sign, product) = writer.times(sign, name, signal.clone());
        (sign, writer.program.bind(&format!("{name}_term"), product))
    };
    // An FPU's result is not ready for the very next instruction, so the products of x0 come first.
    let b0 = term(writer, 1, "b0", &x0);
    let mut forward = |name: &'static str| match ratio(writer, name, "b0") {
        Some(sign @ (-1.0 | 1.0)) => (b0.0 * sign as i64, b0.1.clone()),
        _ => term(writer, 1, name, &x0),
    };
    let (b1, b2) = (shared.is_none().then(|| forward("b1")), forward("b2"));
    let sum = writer.sum([b0, (1, s1.clone())]);
    let y0 = writer.program.bind("y0", sum);
    let first = match b1 {
        Some(b1) => vec![b1, (1, s2.clone()), term(writer, -1, "a1", &y0)],
        None => {
            let both = plus(
                Some(x0),
                if shared == Some(1.0) { -1 } else { 1 },
                y0.clone(),
            );
            vec![term(writer, 1, "b1", &both), (1, s2.clone())]
        }
    };
    let second = vec![b2, term(writer, -1, "a2", &y0)];
    for (var, terms) in [(s1, first), (s2, second)] {
        let sum = writer.sum(terms);
        writer.program.set(&var, sum);
    }
    y0
}
