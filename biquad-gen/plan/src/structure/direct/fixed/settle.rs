//! Writes the program that sets the steady state of fixed-point Direct Form 1, from the coefficients in
//! use.

use super::coefficients::Half;
use super::{Sums, program};
use crate::program::{Expr, Helper, Op, Program, Sum, Ty};
use crate::structure::Site;
use crate::structure::direct::{A1, A2, B0, B1, B2};

pub fn program(site: &Site, sums: &Sums) -> Option<Program> {
    // With `frac_bits`, the numerator's sum alone can need 65 bits. The second try drops one bit of the
    // input.
    let mut programs = [0, 1].into_iter().map(|guard| write(site, sums, guard));
    programs.find(|settle| site.fits(settle, &sums.layout.row(&sums.ranges)))
}

/// Computes y = x · (b0 + b1 + b2) / (1 + a1 + a2), without the lowest `guard` bits of x. The quotient
/// is rounded down, so a kernel that rounds down stays at it.
fn write(site: &Site, sums: &Sums, guard: u32) -> Program {
    let (mut program, fine_bits) = (Program::default(), sums.layout.fine_bits);
    let history = sums.history(&mut program, site);
    let x0 = program::input(&mut program, site);
    let coefficient = |part: Half, coefficient: usize| {
        Expr::new(Ty::I32, Op::Coefficient(part.column(coefficient)))
    };
    let parts: &[Half] = if fine_bits == 0 {
        &[Half::Main]
    } else {
        &[Half::Fine, Half::Main]
    };
    let (mut forward, mut back) = (Sum::new("forward"), Sum::new("back"));
    back.add(
        &mut program,
        1,
        Expr::int(Ty::I64, 1 << sums.layout.total_bits()),
    );
    for &part in parts {
        let is_main = part == Half::Main;
        if is_main && fine_bits > 0 {
            forward.update(&mut program, |sum| sum.expect("it has begun") >> fine_bits);
        }
        for b in [B0, B1, B2] {
            let helpers = [Helper::MulLong, Helper::MacLong];
            forward.add_product(
                &mut program,
                helpers,
                coefficient(part, b),
                x0.clone() >> guard,
            );
        }
        for a in [A1, A2] {
            let factor = if is_main { 1 << fine_bits } else { 1 };
            back.add(&mut program, factor, coefficient(part, a).cast(Ty::I64));
        }
    }
    // Every setting is stable, so the denominator's sum is positive.
    let back = back.value(Ty::I64).proven((1, i64::MAX));
    let mut y0 = Helper::Quotient(fine_bits + guard).call([forward.value(Ty::I64), back]);
    if site.output.bits == 16 {
        y0 = Helper::Saturate16(0).call([y0]);
    }
    let y0 = program.bind("y0", y0);
    program.overwrite(&history.inputs, &x0);
    program.overwrite(&history.outputs, &y0);
    for remainders in [
        history.output_remainders,
        history.input_remainders,
        history.fine_remainder,
    ] {
        program.overwrite(&remainders, &Expr::int(Ty::I32, 0));
    }
    if !site.is_last {
        program.output(y0.cast(site.passed).shifted_up(site.output.link_bits()));
    }
    program
}
