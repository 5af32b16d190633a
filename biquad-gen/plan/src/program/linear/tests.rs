//! The proofs rest on a kernel being linear and of second order, so neither is taken on trust.

use super::Linear;
use crate::program::{Expr, Op, Program, Role, Store, Ty};

const STORE: &Store = &Store {
    name: "state",
    about: "",
};

/// One-pole low-passes in series.
fn lags(poles: &[f64]) -> Linear {
    let (mut program, mut x) = (Program::default(), Expr::new(Ty::F64, Op::Input));
    for &pole in poles {
        let state = program.remember("s", Ty::F64, Role::Own(STORE), (0, 0));
        program.set(&state, x + Expr::constant(Ty::F64, pole) * state.clone());
        x = state;
    }
    program.output(x);
    Linear::of(&program, &[])
}

#[test]
fn a_third_pole_is_no_biquad() {
    let is_biquad = |poles: &[f64]| {
        let linear = lags(poles);
        linear.responses(&linear.output).to_input().is_biquad()
    };
    assert!(is_biquad(&[0.9]) && is_biquad(&[0.9, 0.3]));
    assert!(!is_biquad(&[0.9, 0.3, 0.7]) && !is_biquad(&[0.9, 0.3, 1e-6]));
}

#[test]
#[should_panic = "a kernel is linear"]
fn a_product_of_two_signals_has_no_response() {
    let (mut program, x) = (Program::default(), Expr::new(Ty::F64, Op::Input));
    program.output(x.clone() * x);
    Linear::of(&program, &[]);
}
