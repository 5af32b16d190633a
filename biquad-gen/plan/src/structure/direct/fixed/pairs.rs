//! The plain q15 section on two packed samples, for cores with dual 16-bit multipliers.
//!
//! The sums are exact, so their order does not matter, and the bits are the same as for one sample at a
//! time.

use biquad_model::analysis::abs_sum;

use crate::program::Helper::{
    self, AddSaturating, MacLowHigh, MacPairs, MacShort, Pack, Pair, Saturate16, Slide,
};
use crate::program::range::{self, Ranges};
use crate::program::{Expr, Op, Past, Program, Role, Stmt, Sum, Ty};
use crate::structure::direct::{A1, A2, B0, B1, B2};
use crate::structure::{ExactSums, Site};

type PairedProduct<'a> = (Helper, &'a Expr, &'a Expr);

#[derive(Clone, Copy)]
struct PairedSums {
    frac: u32,
    /// Whether the sum needs 33 bits, and so is made in two halves. If adding the halves saturates, the
    /// output would have saturated anyway.
    in_halves: bool,
}

/// The packed program, or `None` if this section cannot use one.
pub fn exact(site: &Site, frac: u32, rows: &[Vec<f64>]) -> Option<ExactSums> {
    let fits = |ExactSums { pairs: program, .. }: &ExactSums| {
        rows.iter().all(|row| {
            let ranges = Ranges {
                input: Ty::I32.limits(),
                output: Ty::I32.limits(),
                coefficients: &range::of_columns(std::slice::from_ref(row)),
                ..Ranges::default()
            };
            range::fits(program, &ranges)
        })
    };
    let inputs_fit = |row: &Vec<f64>| abs_sum(&row[B0..=B2]) < 65536.0;
    let applies = frac >= 2 && rows.iter().all(inputs_fit);
    let ways = [false, true].into_iter().filter(|_| applies);
    let is_double = |&sign: &i32| {
        let middle = |row: &Vec<f64>| f64::from(2 * sign) * row[B0];
        (rows.iter()).all(|row| row[B1] == middle(row) && row[B2] == row[B0])
    };
    let way = |in_halves| ExactSums {
        pairs: write(PairedSums { frac, in_halves }, site.filter.channels),
        frac,
        in_halves,
        double_zero: [1, -1].into_iter().find(is_double).unwrap_or(0),
    };
    ways.map(way).find(fits)
}

fn write(sums: PairedSums, channels: usize) -> Program {
    let mut program = Program::default();
    let coefficient = |column: usize| Expr::new(Ty::I32, Op::Coefficient(column));
    let b21 = program.keep("b2_b1", Pair.call([coefficient(B2), coefficient(B1)]));
    let b10 = program.keep("b1_b0", Pair.call([coefficient(B1), coefficient(B0)]));
    let a21 = program.keep(
        "minus_a2_a1",
        Pair.call([-coefficient(A2), -coefficient(A1)]),
    );
    let any = Ty::I32.limits();
    let xs = program.remember("x2_x1", Ty::I32, Role::Input(Past::Both), any);
    let ys = program.remember("y2_y1", Ty::I32, Role::Output(Past::Both), any);
    let first = |program: &mut Program, newest: PairedProduct| {
        let forward = [(MacPairs, &xs, &b21), newest];
        output(program, sums, "y0", forward, &[(MacPairs, &ys, &a21)])
    };

    let x0 = program.bind("x0", Expr::new(Ty::I32, Op::Input));
    let y0 = first(&mut program, (MacShort, &coefficient(B0), &x0));
    program.set(&xs, Slide.call([xs.clone(), x0]));
    program.set(&ys, Slide.call([ys.clone(), y0.clone()]));
    program.output(y0.cast(Ty::I16));
    program.lone = std::mem::take(&mut program.each);

    let new = program.bind("x0_xn", Expr::new(Ty::I32, Op::Input));
    let y0 = first(&mut program, (MacLowHigh, &new, &b10));
    let forward = [(MacLowHigh, &b21, &xs), (MacPairs, &new, &b10)];
    let back = [(MacLowHigh, &a21, &ys), (MacLowHigh, &y0, &a21)];
    let next = output(&mut program, sums, "yn", forward, &back);
    program.set(&xs, new);
    program.set(&ys, Pack.call([y0.clone(), next.clone()]));
    program.each.push(match channels {
        1 => Stmt::Output(ys.clone()),
        _ => Stmt::Outputs([y0, next].map(|y| y.cast(Ty::I16))),
    });
    program
}

fn output(
    program: &mut Program,
    sums: PairedSums,
    name: &str,
    forward: [PairedProduct; 2],
    back: &[PairedProduct],
) -> Expr {
    let mut chain = |part: &str, start: i64, steps: &[PairedProduct]| {
        let mut sum = Sum::new(&format!("{name}_{part}"));
        for &(helper, a, b) in steps {
            sum.update(program, |sum| {
                helper.call([
                    sum.unwrap_or(Expr::int(Ty::I32, start)),
                    a.clone(),
                    b.clone(),
                ])
            });
        }
        sum.value(Ty::I32)
    };
    let half = 1 << (sums.frac - 1);
    let sum = match sums.in_halves {
        false => chain("acc", half, &[&forward[..], back].concat()),
        true => AddSaturating.call([chain("b", half / 2, &forward), chain("a", half / 2, back)]),
    };
    program.bind(name, Saturate16(sums.frac).call([sum]))
}
