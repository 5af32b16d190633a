//! One section as built: all that the planner knows of it, read from its program.

use std::sync::Arc;

use biquad_model::analysis::{Path, Poly, Transfer, Wide, pow2};
use biquad_model::design::Biquad;

use crate::program::{Combination, Linear, Program, Role, RoundingError};
use crate::structure::{Site, SiteRow};

/// `prime` sets each element of the state to within this many LSB of its steady value. Those are the
/// LSB of 32 bits, even for a 64-bit element.
pub(super) const PRIMING_ERROR: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Quantized {
    pub coefficients: Vec<f64>,
    /// The transfer function that the coefficients give, without the scaling of the nodes.
    pub transfer: Transfer,
    /// The built coefficients minus the ideal ones.
    pub error: Biquad,
    /// The state-space form, in the program's own units.
    pub linear: Arc<Linear>,
    /// Every rounding but the output's. Those that share a path to the output are merged.
    pub(super) roundings: Vec<Rounding>,
    /// The most that the output's own rounding adds. That is half an LSB if the filter ends by rounding
    /// to nearest, plus half a sample's LSB if `sample_bits` rounds it again.
    pub(super) output_rounding: f64,
    /// The weight of the last bit of the program's output, in LSB of the samples.
    output_unit: f64,
    /// The factor that undoes the scaling of the nodes.
    pub(super) gain: f64,
}

/// One or more roundings inside a section, and their path to its output.
#[derive(Clone, Debug)]
pub(super) struct Rounding {
    pub size: Size,
    pub path: Path,
}

#[derive(Clone, Debug)]
pub(super) enum Size {
    /// The error lies within `spread` of `bias`, in LSB of the samples. Zero is always in range.
    Absolute { spread: f64, bias: f64 },
    /// The error is at most a weighted sum of the magnitudes of these values.
    Relative(Vec<(f64, Combination)>),
}

impl Size {
    fn add(&mut self, factor: f64, error: &RoundingError) {
        match (self, error) {
            (Self::Absolute { spread, bias }, RoundingError::Absolute { spread: s, bias: b }) => {
                *spread += factor.abs() * s;
                *bias += factor * b;
            }
            (Self::Relative(parts), RoundingError::Relative { unit, of }) => {
                parts.push((factor.abs() * unit, of.clone()))
            }
            _ => unreachable!("a kernel is fixed or floating, never both"),
        }
    }
}

impl Quantized {
    /// `None` if the program is of more than second order, for which nothing here holds.
    pub(super) fn new(
        site: &Site,
        row: &SiteRow,
        program: &Program,
        coefficients: &[f64],
    ) -> Option<Self> {
        let linear = Linear::of(program, coefficients);
        let [input_bits, output_bits] = site.extra_bits();
        let output_unit = pow2(-row.output_exponent - output_bits);
        let responses = linear.responses(&linear.output);
        let gain = output_unit * pow2(row.input_exponent + input_bits);
        let path = responses.to_input().scaled(gain);
        if !path.is_biquad() {
            return None;
        }
        let [b, a] = polynomials(&path);
        let less = |built: [Wide; 3], ideal: [f64; 3]| {
            [0, 1, 2].map(|at| (built[at] - Wide::new(ideal[at])).high)
        };

        let (mut roundings, mut output_rounding) = (Vec::<Rounding>::new(), 0.0);
        for (index, error) in linear.roundings.iter().enumerate() {
            let path = responses.to_rounding(index).undelayed().scaled(output_unit);
            let is_final = site.is_last && index + 1 == linear.roundings.len();
            if is_final && is_to_nearest(error) && path.is_unity() {
                output_rounding = 0.5;
            } else if !path.is_zero() {
                let mut known = roundings.iter().enumerate();
                let shared = known.find_map(|(at, other)| Some((at, path.ratio(&other.path)?)));
                let (at, factor) = shared.unwrap_or_else(|| {
                    let size = match error {
                        RoundingError::Absolute { .. } => Size::Absolute {
                            spread: 0.0,
                            bias: 0.0,
                        },
                        RoundingError::Relative { .. } => Size::Relative(Vec::new()),
                    };
                    roundings.push(Rounding { size, path });
                    (roundings.len() - 1, 1.0)
                });
                roundings[at].size.add(factor, error);
            }
        }
        if site.is_last && site.filter.lift() > 0 {
            output_rounding += 0.5 * site.filter.step();
        }
        Some(Self {
            coefficients: coefficients.to_vec(),
            transfer: transfer(&path),
            error: Biquad {
                b: less(b, row.ideal.b),
                a: less(a, row.ideal.a),
            },
            roundings,
            output_rounding,
            output_unit,
            gain,
            linear: linear.into(),
        })
    }

    /// The section that the same program gives with other coefficients. Its errors are not worked out
    /// again.
    pub fn retuned(&self, program: &Program, coefficients: &[f64]) -> Self {
        let linear = Linear::of(program, coefficients);
        Self {
            coefficients: coefficients.to_vec(),
            transfer: transfer(&(linear.responses(&linear.output).to_input()).scaled(self.gain)),
            linear: linear.into(),
            roundings: Vec::new(),
            ..*self
        }
    }

    /// Whether every sample shortens the vector of its state, so that no sequence of such coefficients
    /// can make the state grow.
    pub(super) fn is_safe_to_change(&self) -> bool {
        self.linear.order() == 0 || self.linear.is_contractive()
    }

    /// Tests the three sides of the stability triangle, which were summed without rounding.
    pub(super) fn is_stable(&self) -> bool {
        let Poly { dc, nyquist, odd } = self.transfer.a;
        dc > 0.0 && nyquist > 0.0 && odd > 0.0
    }

    /// Each remembered variable's value once an input of one has lasted for ever.
    pub fn steady_state(&self) -> Vec<f64> {
        let linear = &self.linear;
        let gain = |at: usize| linear.responses(linear.next(at)).to_input().dc_gain();
        (0..linear.order()).map(gain).collect()
    }

    /// The program's output once an input of one has lasted for ever.
    pub fn steady_output(&self) -> f64 {
        (self.linear.responses(&self.linear.output).to_input()).dc_gain()
    }

    /// The most that the inexact state from `prime` ever adds to `value`.
    fn priming_error(&self, program: &Program, value: &Combination) -> f64 {
        // `prime` gives both elements of a delay line the same value, and so the same error.
        let kind = |at: usize| match program.memory[at].role {
            Role::Input(_) => -1,
            Role::Output(_) => -2,
            Role::Own(_) => at as isize,
        };
        let carriers: Vec<usize> = (0..program.memory.len())
            .filter(|&at| self.linear.carries(at))
            .collect();
        let responses = self.linear.responses(value);
        let error = |group: &[usize]| {
            let bits = program.vars[program.memory[group[0]].var].ty.bits();
            PRIMING_ERROR * pow2(bits - 32) * responses.to_start(group).l2()
        };
        carriers
            .chunk_by(|&p, &q| kind(p) == kind(q))
            .map(error)
            .sum()
    }

    /// The most, in LSB, that roundings and `prime` add to the section's own output.
    pub(super) fn most_added(&self, program: &Program) -> f64 {
        let added = |rounding: &Rounding| match rounding.size {
            Size::Absolute { spread, bias } => most_of(spread, bias, &rounding.path),
            Size::Relative(_) => 0.0,
        };
        let primed = self.priming_error(program, &self.linear.output) * self.output_unit;
        self.roundings.iter().map(added).sum::<f64>() + primed
    }

    /// Fixed point: whether the section's own state stays within its range without saturating, for
    /// every input up to `input` in magnitude. Delay lines are left out, because they are nodes and
    /// have [a tighter proof](super::bound::ranges).
    pub(super) fn holds_its_state(&self, program: &Program, input: f64) -> bool {
        let linear = &self.linear;
        let holds = |at: usize| {
            let responses = linear.responses(linear.next(at));
            let added = |(index, error): (usize, &RoundingError)| match *error {
                RoundingError::Absolute { spread, bias } => {
                    most_of(spread, bias, &responses.to_rounding(index))
                }
                RoundingError::Relative { .. } => 0.0,
            };
            let most = input * responses.to_input().l1_bound()
                + linear.roundings.iter().enumerate().map(added).sum::<f64>()
                + self.priming_error(program, linear.next(at));
            most + 1.0 < program.memory[at].range.1 as f64
        };
        let is_own = |&at: &usize| matches!(program.memory[at].role, Role::Own(_));
        let own = (0..linear.order()).filter(is_own);
        own.filter(|&at| linear.carries(at)).all(holds)
    }
}

/// The numerator and the denominator.
fn polynomials(path: &Path) -> [[Wide; 3]; 2] {
    let b = [0, 1, 2].map(|delay| path.tap(delay));
    [b, [Wide::ONE, path.a[0], path.a[1]]]
}

fn transfer(path: &Path) -> Transfer {
    let [b, a] = polynomials(path).map(Poly::from_wide);
    Transfer { b, a }
}

pub(super) fn transfers(sections: &[Quantized]) -> Vec<Transfer> {
    sections.iter().map(|section| section.transfer).collect()
}

fn is_to_nearest(error: &RoundingError) -> bool {
    matches!(*error, RoundingError::Absolute { spread, bias } if spread + bias == 0.5)
}

fn most_of(spread: f64, bias: f64, path: &Path) -> f64 {
    match path.is_zero() {
        true => 0.0,
        false => spread * path.l1_bound() + (bias * path.dc_gain()).abs(),
    }
}
