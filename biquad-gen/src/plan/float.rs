//! Floating-point sections: words and roundings for one rung of the ladder.

use super::lattice::{Lattice, flatten};
use super::rung::Floating;
use super::terms::{self, Term};
use super::{Quantized, Rounding, Row, Size, Spectrum, Words, hardest};
use crate::analysis::{Poly, Transfer, abs_sum, floor_log2, pow2};
use crate::design::Biquad;
use crate::spec::{Filter, Format};

#[derive(Clone, Debug)]
pub struct FloatRecipe {
    pub form: Form,
    /// The multiplies of Direct Form 1.
    pub terms: Vec<Term>,
    /// Each word's value, where it is the same in all that share the kernel.
    pub constants: [Option<f64>; 10],
    single: bool,
    switched: bool,
    tuned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Df1,
    Df2t,
    /// Direct Form 1 in f64, with each coefficient the sum of two f32 words.
    Double,
    /// For poles near z = `side`. The words are k, m, h, alpha and beta in (for side = 1)
    ///
    /// ```text
    /// d0 = d1 + m·(x0 − x2) + beta·(h·(x0 + x1) − w1) − alpha·d1
    /// w0 = w1 + d0
    /// y0 = k·x0 + w0
    /// ```
    ///
    /// k is the gain at the far end of the band, so w is slow and d is small, and no rounding of a
    /// large value is magnified by the poles.
    Delta {
        side: f64,
        compensated: bool,
    },
}

/// Quantizes `rows` for one kernel. `None` if the rung does not exist here.
pub(super) fn realize(
    rung: Floating,
    rows: &[Row],
    filter: &Filter,
) -> Option<(FloatRecipe, Vec<Quantized>)> {
    let single = filter.format == Format::F32;
    let (switched, tuned) = (filter.presets.len() > 1, filter.tune.is_some());
    let side = hardest(rows).side();
    let form = match rung {
        Floating::Df1 => Form::Df1,
        Floating::Df2t => Form::Df2t,
        Floating::Delta => Form::Delta {
            side,
            compensated: false,
        },
        Floating::Compensated => Form::Delta {
            side,
            compensated: true,
        },
        Floating::Double if single && !tuned => Form::Double,
        Floating::Double => return None,
    };
    let mut recipe = FloatRecipe {
        form,
        terms: Vec::new(),
        constants: [None; 10],
        single,
        switched,
        tuned,
    };
    let quantize = |row: &Row| match form {
        Form::Df1 | Form::Df2t if single && !tuned => structured(&row.ideal),
        _ => recipe.targets(row),
    };
    let sections: Vec<Quantized> = rows
        .iter()
        .map(|row| recipe.describe(quantize(row), row))
        .collect();
    let words: Vec<Words> = sections.iter().map(|section| section.words).collect();
    recipe.constants = std::array::from_fn(|i| {
        Some(words[0][i]).filter(|&first| words.iter().all(|row| row[i] == first))
    });
    let wholes: Vec<Words> = words
        .iter()
        .map(|row| std::array::from_fn(|i| row[i % 5] + row[i % 5 + 5]))
        .collect();
    let direct = terms::direct(0, |column| recipe.constants[column] != Some(0.0));
    // A factor of two saves nothing except in x0 ± 2·x1 + x2, whose halves are reused.
    let allowed = |term: &Term| {
        term.signals.iter().all(|f| f.abs() < 2) || matches!(term.signals, [1, _, 1, 0, 0])
    };
    recipe.terms = terms::share(direct, &wholes, &[1, 2], allowed);
    Some((recipe, sections))
}

/// Rounds to f32 on a lattice whose steps are each coefficient's last place.
fn structured(ideal: &Biquad) -> [f64; 5] {
    const FRAC: i32 = 80;
    let coefficients = flatten(ideal);
    if coefficients.iter().any(|c| c.abs() > 1e8) || abs_sum(&ideal.b) < 1e-15 {
        return coefficients;
    }
    let steps = coefficients.map(|c| pow2((floor_log2(c.abs().max(1e-30)) - 23 + FRAC).max(0)));
    Lattice::new(&[*ideal], FRAC, steps)
        .quantize(ideal)
        .map(|word| word as f64 * pow2(-FRAC))
}

impl FloatRecipe {
    /// Whether presets differ in k, so that the state must be converted after a switch.
    pub fn rebases(&self) -> bool {
        self.switched && self.constants[0].is_none()
    }

    /// The ideal values of the five words.
    pub(super) fn targets(&self, row: &Row) -> [f64; 5] {
        let Form::Delta { side, .. } = self.form else {
            // The cosine of π/2 is not quite zero in f64.
            let mut words = flatten(&row.ideal);
            let sizes = [(1, abs_sum(&row.ideal.b)), (3, 1.0)];
            for (middle, size) in sizes.into_iter().filter(|_| self.single) {
                words[middle] *= f64::from(words[middle].abs() > f64::EPSILON * size);
            }
            return words.map(|word| word + 0.0);
        };
        let Transfer { b, a } = row.ideal.into();
        let gain = |side: f64| {
            let gain = b.at_end(side) / a.at_end(side);
            let doubt =
                4.0 * f64::EPSILON * (abs_sum(&row.ideal.b) + 4.0 * gain.abs()) / a.at_end(side);
            if (gain - gain.round()).abs() <= doubt.min(1e-6) {
                gain.round()
            } else {
                gain
            }
        };
        let k = gain(-side);
        let m = k * row.ideal.a[2] - row.ideal.b[2];
        [k, m, (gain(side) - k) / 2.0, a.odd, a.at_end(side)].map(|word| word + 0.0)
    }

    pub(super) fn round(&self, value: f64) -> f64 {
        if self.single {
            f64::from(value as f32)
        } else {
            value
        }
    }

    /// Half a unit in the last place of 1.
    pub(super) fn unit(&self) -> f64 {
        pow2(if self.single { -24 } else { -53 })
    }

    fn transfer(&self, words: [f64; 5]) -> Transfer {
        let Form::Delta { side, .. } = self.form else {
            let [b0, b1, b2, a1, a2] = words;
            return Biquad {
                b: [b0, b1, b2],
                a: [1.0, a1, a2],
            }
            .into();
        };
        let [k, m, h, alpha, beta] = words;
        let poly = |near: f64, far: f64, odd: f64| match side > 0.0 {
            true => Poly {
                dc: near,
                nyquist: far,
                odd,
            },
            false => Poly {
                dc: far,
                nyquist: near,
                odd,
            },
        };
        let far = 4.0 - 2.0 * alpha - beta;
        Transfer {
            b: poly(
                (k + 2.0 * h) * beta,
                k * far,
                k * alpha + 2.0 * m + h * beta,
            ),
            a: poly(beta, far, alpha),
        }
    }

    /// What a section does whose words are `values`, rounded.
    pub(super) fn describe(&self, values: [f64; 5], row: &Row) -> Quantized {
        let mut words = [0.0; 10];
        for (i, value) in values.into_iter().enumerate() {
            words[i] = self.round(value);
            if self.form == Form::Double {
                words[i + 5] = self.round(value - words[i]);
            }
        }
        let built: [f64; 5] = std::array::from_fn(|i| words[i] + words[i + 5]);
        let transfer = self.transfer(built);
        // Interpolation rounds twice more. Whole numbers are words that the range does not move, and
        // stay exact.
        let nudge = |word: usize| {
            const SHARE: f64 = 1e-6;
            let mut moved = built;
            moved[word] *= 1.0 + SHARE;
            let moved = self.transfer(moved);
            let change = |to: Poly, from: Poly| {
                let change = Poly {
                    dc: to.dc - from.dc,
                    nyquist: to.nyquist - from.nyquist,
                    odd: to.odd - from.odd,
                };
                change.scaled(2.0 * self.unit() / SHARE)
            };
            Transfer {
                b: change(moved.b, transfer.b),
                a: change(moved.a, transfer.a),
            }
        };
        let doubts = (0..5)
            .filter(|&word| self.tuned && built[word].fract() != 0.0)
            .map(nudge);
        let effective = match self.form {
            Form::Delta { .. } => flatten(&transfer.biquad()),
            _ => built,
        };
        let ideal = flatten(&row.ideal);
        let [b0, b1, b2, a1, a2] = std::array::from_fn(|i| effective[i] - ideal[i]);
        Quantized {
            words,
            transfer,
            error: Biquad {
                b: [b0, b1, b2],
                a: [0.0, a1, a2],
            },
            roundings: self.roundings(built, transfer),
            doubts: doubts.collect(),
        }
    }

    /// Each product and sum is off by at most `unit` times its own size.
    fn roundings(&self, words: [f64; 5], Transfer { b, a }: Transfer) -> Vec<Rounding> {
        let rounding = |unit: f64, signals: &[(f64, &[Poly])], path: &[Poly]| {
            let signal = |(weight, zeros): &(f64, &[Poly])| {
                let mut signal = Spectrum::new(zeros);
                signal.zeros[0] = signal.zeros[0].scaled(weight * unit);
                signal
            };
            Rounding {
                size: Size::Relative(signals.iter().map(signal).collect()),
                path: Spectrum::new(path),
            }
        };
        let unit = self.unit();
        let Form::Delta { side, compensated } = self.form else {
            let twice = |words: &[f64]| libm::sqrt(2.0 * words.iter().map(|w| w * w).sum::<f64>());
            let signals = [
                (twice(&words[..3]), &[a][..]),
                (twice(&[words[3], words[4], 0.7]), &[b]),
            ];
            return match self.form {
                Form::Double => vec![
                    rounding(pow2(-53), &signals, &[Poly::ONE]),
                    rounding(unit, &[(1.0, &[b])], &[a]),
                ],
                _ => vec![rounding(unit, &signals, &[Poly::ONE])],
            };
        };
        let [k, m, h, alpha, beta] = words;
        let w = Poly::new([m + h * beta, side * h * beta, -m]);
        let (slope, span) = (Poly::new([1.0, -side, 0.0]), Poly::new([1.0, 0.0, -1.0]));
        let (d, damping) = ([w, slope], Poly::new([1.0, side * (alpha - 1.0), 0.0]));
        let step = [
            (2.0 * m, &[span, a][..]),
            (4.0 * h * beta, &[a]),
            (2.0 * beta, &[w]),
            (2.0 * alpha, &d),
        ];
        let mut roundings = vec![
            rounding(unit, &step, &[Poly::ONE]),
            rounding(unit, &[(k, &[a]), (1.0, &[b])], &[a]),
        ];
        // Compensation passes the rounding of d and of w through a difference.
        if compensated {
            roundings.push(rounding(unit, &[(1.0, &d)], &[slope]));
            roundings.push(rounding(unit, &[(1.0, &d)], &[damping]));
            roundings.push(rounding(unit, &[(1.0, &[w])], &[damping, slope]));
        } else {
            roundings.push(rounding(unit, &[(1.0, &d)], &[Poly::ONE]));
            roundings.push(rounding(unit, &[(1.0, &[w])], &[damping]));
        }
        roundings
    }
}
