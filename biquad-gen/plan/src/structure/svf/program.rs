//! The equations of the state-variable form, written once for every arithmetic.

use super::coefficients::SvfCoefficient::{self, *};
use super::coefficients::{Coupling, SvfForm};
use crate::program::Store;

pub const STATE: &Store = &Store {
    name: "state",
    about: "The integrators of each state-variable section.",
};
pub const WIDE_STATE: &Store = &Store {
    name: "wide_state",
    about: "The integrators of each state-variable section that needs 64 bits for them.",
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integrator {
    Band,
    Low,
}

impl Integrator {
    pub fn all(form: &SvfForm) -> &'static [Self] {
        match form.coupling {
            Coupling::OnePole => &[Self::Low],
            _ => &[Self::Band, Self::Low],
        }
    }

    /// The names of its state, its step and its output.
    pub fn names(self, form: &SvfForm) -> [&'static str; 3] {
        match (self, form.coupling) {
            (_, Coupling::OnePole) => ["s1", "t1", "low"],
            (Self::Band, _) => ["s1", "t1", "band"],
            (Self::Low, _) => ["s2", "t2", "low"],
        }
    }
}

/// What a sum is for, which decides its scale in fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The sum `drive`, from which the low-pass integrator is subtracted.
    Drive,
    Mix,
}

/// A sign, a coefficient or `None` for one, and a signal.
pub type SvfTerm<'a, S> = (i64, Option<SvfCoefficient>, &'a S);

pub trait SvfArithmetic {
    type Signal: Clone;

    fn input(&mut self) -> Self::Signal;
    /// An integrator's state, as the previous sample left it.
    fn state(&mut self, integrator: Integrator) -> Self::Signal;
    fn sum(
        &mut self,
        name: &str,
        purpose: Purpose,
        terms: &[SvfTerm<Self::Signal>],
    ) -> Self::Signal;
    /// An integrator's output, which is its state plus a step. The step is the sum of `terms`.
    fn integrate(
        &mut self,
        integrator: Integrator,
        terms: &[SvfTerm<Self::Signal>],
    ) -> Self::Signal;
    /// Adds twice that step to the state.
    fn advance(&mut self, integrator: Integrator);
    /// An integrator's output while its steps are zero.
    fn at_rest(&mut self, state: &Self::Signal) -> Self::Signal {
        state.clone()
    }
    /// Sets the state to `value`, or to zero.
    fn overwrite(&mut self, integrator: Integrator, value: Option<&Self::Signal>);
    fn paragraph(&mut self);
}

/// Writes one sample, and returns each output.
pub fn filter<A: SvfArithmetic>(form: &SvfForm, code: &mut A) -> Vec<A::Signal> {
    use Integrator::{Band, Low};
    let x = code.input();
    let s1 = (form.coupling != Coupling::OnePole).then(|| code.state(Band));
    let s2 = code.state(Low);
    let drive = code.sum(
        "drive",
        Purpose::Drive,
        &[(1, Some(Level), &x), (-1, None, &s2)],
    );
    let integrate_band = |s1| code.integrate(Band, &[(-1, Some(C2), s1), (1, Some(C1), &drive)]);
    let band = s1.as_ref().map(integrate_band);
    let low = match (&s1, &band, form.coupling) {
        (_, Some(band), Coupling::Serial) => {
            code.advance(Band);
            code.integrate(Low, &[(1, Some(C3), band)])
        }
        (Some(s1), ..) => {
            let low = code.integrate(Low, &[(1, Some(C1), s1), (1, Some(C3), &drive)]);
            code.advance(Band);
            low
        }
        _ => code.integrate(Low, &[(1, Some(C1), &drive)]),
    };
    code.advance(Low);
    code.paragraph();
    let output = |at| mix(form, code, at, &x, band.as_ref(), &low);
    (0..form.outputs.len().max(1)).map(output).collect()
}

/// Writes the steady state, in which a constant input makes both steps zero. Returns the output.
pub fn settle<A: SvfArithmetic>(form: &SvfForm, code: &mut A) -> A::Signal {
    let x = code.input();
    let low = code.sum("low", Purpose::Drive, &[(1, Some(Level), &x)]);
    for &integrator in Integrator::all(form) {
        code.overwrite(integrator, (integrator == Integrator::Low).then_some(&low));
    }
    let low = code.at_rest(&low);
    mix(form, code, 0, &x, None, &low)
}

fn mix<A: SvfArithmetic>(
    form: &SvfForm,
    code: &mut A,
    output: usize,
    x: &A::Signal,
    band: Option<&A::Signal>,
    low: &A::Signal,
) -> A::Signal {
    let terms = [(MixInput, Some(x)), (MixBand, band), (MixLow, Some(low))];
    let terms = terms.map(|(coefficient, signal)| {
        Some((form.sign(output, coefficient), Some(coefficient), signal?))
    });
    let terms: Vec<_> = terms
        .into_iter()
        .flatten()
        .filter(|term| term.0 != 0)
        .collect();
    let name = |stem: &str| match form.outputs.len() {
        0 => stem.to_owned(),
        _ => format!("{stem}_{}", output + 1),
    };
    if form.constants[Gain] == Some(1.0) {
        return code.sum(&name("y0"), Purpose::Mix, &terms);
    }
    let mixed = code.sum(&name("mixed"), Purpose::Mix, &terms);
    code.sum(&name("y0"), Purpose::Mix, &[(1, Some(Gain), &mixed)])
}

/// A sentence on the form, for comments and reports.
pub fn about(form: &SvfForm) -> String {
    let mut text = match form.coupling {
        Coupling::OnePole => "A trapezoidal integrator gives a low-pass, which is mixed with x",
        _ => "Two trapezoidal integrators give a band-pass and a low-pass, which are mixed with x",
    }
    .to_owned();
    if form.side < 0.0 {
        text += "; the state changes sign on each sample, which mirrors them about fs/4";
    }
    text + "."
}
