//! The delta form, for floats. It has Direct Form 1's response to a change of coefficients, and far
//! less of its rounding error. For poles near z = 1:
//!
//! ```text
//! d0 = d1 + m·(x0 − x2) + beta·(h·(x0 + x1) − w1) − alpha·d1
//! w0 = w1 + d0
//! y0 = k·x0 + w0
//! ```
//!
//! k is the gain at the far end of the band, so w is slow and d is small, and no rounding of a
//! large value is magnified by the poles. For poles near z = −1, every odd delay changes sign.
//!
//! Start with `Delta::program`. This module uses `program` and the shared float writer, and is the
//! shortest example of a structure.

use biquad_model::analysis::{Poly, Transfer, abs_sum};
use biquad_model::filter::Structure;

use super::float::{FloatCoefficients, FloatWriter};
use super::{Change, Rung, Rungs, SectionKernel, Site, SiteRow};
use crate::program::{Expr, Program, Store, Sum, plus};

const NAMES: [&str; 5] = ["k", "m", "h", "alpha", "beta"];
const STORE: &Store = &Store {
    name: "delta",
    about: "The variables of each delta-form section.",
};
const ABOUT: &str = "w is the slow part of the response and d its change, so that the poles magnify no \
    large rounding. x1, w1 and d1 are one sample old, and x2 is two.";

pub fn ladder(site: &Site) -> Rungs {
    let is_offered = !site.format().is_fixed() && !site.is_plain() && site.may_have(Structure::Df1);
    let rung = |compensated| Box::new(Delta { compensated }) as Box<dyn Rung>;
    match is_offered {
        true => vec![rung(false), rung(true)],
        false => Vec::new(),
    }
}

struct Delta {
    /// Each of the two running sums carries what it rounded away into the next sample.
    compensated: bool,
}

/// Turns a section into the delta form's coefficients, for poles near z = `side`.
#[derive(Clone, Copy, Debug)]
struct DeltaCoefficients {
    side: f64,
}

impl FloatCoefficients for DeltaCoefficients {
    fn of(&self, row: &SiteRow) -> Vec<f64> {
        let Transfer { b, a } = row.ideal.into();
        let gain = |side: f64| {
            let gain = b.at_end(side) / a.at_end(side);
            let rounding =
                4.0 * f64::EPSILON * (abs_sum(&row.ideal.b) + 4.0 * gain.abs()) / a.at_end(side);
            match (gain - gain.round()).abs() <= rounding.min(1e-6) {
                true => gain.round(),
                false => gain,
            }
        };
        let k = gain(-self.side);
        let m = k * row.ideal.a[2] - row.ideal.b[2];
        let h = (gain(self.side) - k) / 2.0;
        ([k, m, h, a.odd, a.at_end(self.side)].map(|coefficient| coefficient + 0.0)).into()
    }

    fn transfer(&self, coefficients: &[f64]) -> Transfer {
        let [k, m, h, alpha, beta] = coefficients[..] else {
            unreachable!("there is a coefficient for each name")
        };
        let poly = |dc: f64, nyquist: f64, odd: f64| Poly { dc, nyquist, odd }.mirrored(self.side);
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
}

impl Rung for Delta {
    fn name(&self, _: &Site) -> String {
        match self.compensated {
            true => "compensated delta form".into(),
            false => "delta form".into(),
        }
    }

    fn realize(&self, site: &Site) -> Option<SectionKernel> {
        let coefficients = DeltaCoefficients {
            side: site.hardest().side(),
        };
        let values: Vec<Vec<f64>> = site.rows.iter().map(|row| coefficients.of(row)).collect();
        let mut writer = FloatWriter::new(site, site.sample(), &NAMES, &values);
        let side = coefficients.side as i64;
        let tuning = (site.is_tuned()).then(|| writer.tuning(coefficients));
        let settle = site.is_tuned().then(|| self.settle(&writer, side));
        let rebases = site.change == Change::Switched && writer.constant("k").is_none();
        let y0 = self.program(&mut writer, side, rebases);
        Some(SectionKernel {
            recurrence: recurrence(side),
            tuning,
            settle,
            ..writer.finish(y0, ABOUT.into())
        })
    }
}

impl Delta {
    /// Declares w1 and d1, and in the compensated form what each has lost to rounding.
    fn variables(&self, writer: &mut FloatWriter) -> Vec<Expr> {
        let names = &["w1", "d1", "w_lost", "d_lost"][..if self.compensated { 4 } else { 2 }];
        names.iter().map(|name| writer.own(name, STORE)).collect()
    }

    /// Writes one sample. If presets differ in k, `rebases` is set, and the program converts w and d
    /// after a switch.
    fn program(&self, writer: &mut FloatWriter, side: i64, rebases: bool) -> Expr {
        let [x1, x2] = writer.past_inputs();
        let own = self.variables(writer);
        let (w1, d1) = (&own[0], &own[1]);
        let directs = rebases.then(|| ["kx1", "kx2"].map(|name| writer.own(name, STORE)));
        let x0 = writer.input();
        if let Some([kx1, kx2]) = &directs {
            (writer.program)
                .comment("Zero, unless a new preset has changed k and so what w stands for.");
            let [first, second] =
                [("moved1", kx1, &x1), ("moved2", kx2, &x2)].map(|(name, old, x)| {
                    let new = writer.times(-1, "k", x.clone());
                    let moved = writer.sum([(1, old.clone()), new]);
                    writer.program.bind(name, moved.exact())
                });
            writer.program.set(w1, (w1.clone() + first.clone()).exact());
            (writer.program).set(d1, (d1.clone() + plus(Some(first), -side, second)).exact());
            writer.program.paragraph();
        }

        let target = writer.times(1, "h", plus(Some(x0.clone()), side, x1.clone()));
        let (gap, gap_sign) = match target.0 {
            0 => (w1.clone(), -side),
            _ => (writer.sum([target, (-side, w1.clone())]), 1),
        };
        let terms = [
            writer.times(1, "m", x0.clone() - x2.clone()),
            writer.times(gap_sign, "beta", gap),
            writer.times(-side, "alpha", d1.clone()),
        ];
        let program = &mut writer.program;
        let mut step = Sum::new("step");
        for (sign, term) in terms.into_iter().filter(|term| term.0 != 0) {
            step.add(program, sign, term);
        }
        let mut change = step.value(x0.ty);
        for (name, old, lost) in [("d", d1, own.get(3)), ("w", w1, own.get(2))] {
            if let Some(lost) = lost {
                let restored = plus(Some(change), side, lost.clone());
                change = program.bind(&format!("{name}_step"), restored);
            }
            let new = plus(Some(change.clone()), side, old.clone());
            let new = program.bind(&format!("{name}0"), new);
            if let Some(lost) = lost {
                program.set(lost, change - plus(Some(new.clone()), -side, old.clone()));
            }
            program.set(old, new.clone());
            change = new;
        }
        let y0 = output(writer, &x0, change);
        writer.program.paragraph();
        for (kept, x) in directs.iter().flatten().zip([&x0, &x1]) {
            let (_, product) = writer.times(1, "k", x.clone());
            writer.program.set(kept, product.exact());
        }
        writer.program.advance(&[x1, x2], x0);
        y0
    }

    fn settle(&self, coefficients: &FloatWriter, side: i64) -> Program {
        let mut writer = coefficients.blank();
        let (inputs, own) = (writer.past_inputs(), self.variables(&mut writer));
        let x0 = writer.input();
        // For poles near z = −1, w is zero under a constant input.
        let slow = writer.times((1 + side) / 2, "h", x0.clone() + x0.clone());
        let (slow, zero) = (writer.sum([slow]), writer.sum([]));
        writer.program.overwrite(&inputs, &x0);
        writer.program.overwrite(&own[..1], &slow);
        writer.program.overwrite(&own[1..], &zero);
        let y0 = output(&mut writer, &x0, own[0].clone());
        writer.into_program(y0)
    }
}

/// The equations at the top of this file, for poles near z = `side`.
fn recurrence(side: i64) -> Vec<String> {
    let (plus, minus) = if side > 0 { ('+', '-') } else { ('-', '+') };
    vec![
        format!("gap = h x0 {plus} h x1 {minus} w1"),
        format!("d0 = m x0 - m x2 + beta gap {minus} alpha d1 {plus} d1"),
        format!("w0 = d0 {plus} w1"),
        "y0 = k x0 + w0".to_owned(),
    ]
}

fn output(writer: &mut FloatWriter, x0: &Expr, w0: Expr) -> Expr {
    let direct = writer.times(1, "k", x0.clone());
    let y0 = writer.sum([direct, (1, w0)]);
    writer.program.bind("y0", y0)
}
