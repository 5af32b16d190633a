//! Direct Form 1 in fixed point:
//!
//! ```text
//! y0 = (Σ terms + (Σ fine terms >> fine_bits) + error feedback) >> frac, plus the whole parts
//! ```
//!
//! This file lists the rungs and chooses their formats. Start with `program`, which writes one sample.
//! The folder uses the equalities and terms of its parent.

mod coefficients;
mod pairs;
mod program;
mod settle;
mod tuning;

use biquad_model::analysis::pow2;
use biquad_model::design::Biquad;
use biquad_model::filter::{Format, Structure};

use super::equalities::Quantizer;
use super::terms::{self, DirectTerm};
use crate::program::Program;
use crate::structure::{Rung, Rungs, SectionKernel, Site, SiteRow, fixed_format};
use coefficients::{CoefficientFormat, Parts};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FixedDirect {
    /// 16-bit coefficients and state, rounded to nearest.
    Narrow,
    /// 16-bit coefficients times 32-bit state, keeping the upper bits of each product. With `split`,
    /// the integer part of each coefficient becomes an addition, which leaves 16 fraction bits for the
    /// rest.
    Upper { split: bool },
    /// 32-bit coefficients and a 64-bit sum. Each coefficient may have a fine part with `fine_bits`
    /// more bits.
    Long { fine_bits: u32, feedback: Feedback },
}

/// What becomes of the bits that are dropped when the sum is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Feedback {
    None,
    /// They are added to the next sum, or for poles near fs/2 subtracted from it.
    FirstOrder,
    /// They are multiplied by a1 and a2 like the state, which doubles the state's precision.
    Full,
    /// They are multiplied by the fine parts too, and the bits that the fine sum drops are also carried
    /// over.
    FullInBothSums,
}

/// `FINE_BITS` is the most that `set_f0` can interpolate, and `FINEST_BITS` covers all the digits of an
/// f64.
const FINE_BITS: u32 = 15;
const FINEST_BITS: u32 = 28;

pub fn ladder(site: &Site) -> Rungs {
    let long = |fine_bits, feedback| FixedDirect::Long {
        fine_bits,
        feedback,
    };
    let mut rungs = Vec::new();
    if site.output.bits == 16 {
        rungs.push(FixedDirect::Narrow);
    } else if site.is_plain() {
        rungs.push(long(0, Feedback::None));
    } else {
        // Only full error feedback leaves a remainder that is worth passing on.
        if !site.input.linked && !site.output.linked {
            if site.format() == Format::Q15 && !site.output.clamps {
                rungs.extend([false, true].map(|split| FixedDirect::Upper { split }));
            }
            rungs.extend([long(0, Feedback::None), long(0, Feedback::FirstOrder)]);
        }
        let finest = if site.is_tuned() {
            FINE_BITS
        } else {
            FINEST_BITS
        };
        rungs.extend([
            long(0, Feedback::Full),
            long(FINE_BITS, Feedback::Full),
            long(finest, Feedback::FullInBothSums),
        ]);
    }
    rungs.retain(|_| site.may_have(Structure::Df1));
    rungs.into_iter().map(|rung| Box::new(rung) as _).collect()
}

impl Rung for FixedDirect {
    fn name(&self, site: &Site) -> String {
        let is_q15 = site.format() == Format::Q15;
        let (coefficients, feedback) = match *self {
            Self::Narrow | Self::Upper { split: false } => (None, Feedback::None),
            Self::Upper { split: true } => (Some("split coefficients"), Feedback::None),
            Self::Long {
                fine_bits,
                feedback,
            } => match fine_bits {
                0 => (is_q15.then_some("32-bit coefficients"), feedback),
                FINE_BITS => (Some("47-bit coefficients"), feedback),
                _ => (Some("60-bit coefficients"), feedback),
            },
        };
        let feedback = match feedback {
            Feedback::None => None,
            Feedback::FirstOrder => Some("first-order error feedback"),
            Feedback::Full => Some("full error feedback"),
            Feedback::FullInBothSums => Some("full error feedback in both sums"),
        };
        let state = (is_q15 && *self != Self::Narrow).then_some("32-bit state");
        let parts: Vec<&str> = [state, coefficients, feedback]
            .into_iter()
            .flatten()
            .collect();
        match parts.is_empty() {
            true => "plain".into(),
            false => parts.join(", "),
        }
    }

    fn realize(&self, site: &Site) -> Option<SectionKernel> {
        let sections: Vec<Biquad> = site.rows.iter().map(SiteRow::scaled).collect();
        let attempt = |frac| self.with_fraction(site, &sections, frac);
        match site.filter.frac_bits {
            Some(frac) => attempt(frac.value),
            None => coefficients::fractions(*self, &sections).find_map(attempt),
        }
    }
}

/// How the products are formed and summed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Multiply {
    /// Exact products in a 32-bit sum.
    Short,
    /// Bits 16 and up of each 32 × 16 product, in a 32-bit sum.
    Upper,
    /// Exact products in a 64-bit sum.
    Long,
}

/// Everything that is decided before the program is written.
#[derive(Clone, Debug)]
struct Sums {
    rung: FixedDirect,
    layout: CoefficientFormat,
    multiply: Multiply,
    terms: Parts<Vec<DirectTerm>>,
    /// The range of each coefficient, over all the rows that share the kernel.
    ranges: Parts<[(f64, f64); 5]>,
}

impl FixedDirect {
    fn feedback(self) -> Feedback {
        match self {
            Self::Long { feedback, .. } => feedback,
            _ => Feedback::None,
        }
    }

    fn with_fraction(self, site: &Site, sections: &[Biquad], frac: u32) -> Option<SectionKernel> {
        let tuned = site.is_tuned();
        let layout = CoefficientFormat::new(self, frac, sections, !tuned && !site.input.linked);
        let quantizer =
            |sections: &[Biquad]| Quantizer::new(sections, layout.total_bits(), [1.0; 5]);
        // A tuning table can keep only the equalities that hold over the whole range.
        let shared = tuned.then(|| quantizer(sections));
        let quantize = |section: &Biquad| match &shared {
            Some(shared) => layout.split(shared.quantize(section)),
            None => layout.split(quantizer(&[*section]).quantize(section)),
        };
        let rows: Vec<Parts<[f64; 5]>> = sections.iter().map(quantize).collect();
        let ranges = layout.ranges(&rows, tuned)?;

        // Interpolated coefficients are rounded one by one, so equal ones need not stay equal.
        let ratios: &[i64] = if tuned { &[] } else { &[1, 2, 4] };
        let terms = Parts::from_fn(|part| {
            let coefficients: Vec<[f64; 5]> = rows.iter().map(|row| row[part]).collect();
            let in_use = |coefficient: usize| ranges[part][coefficient] != (0.0, 0.0);
            let is_a_coefficient = |term: &DirectTerm| term.largest(&bounds(site)) < pow2(31);
            terms::shared(&coefficients, in_use, ratios, is_a_coefficient)
        });
        let sums = Sums {
            rung: self,
            layout,
            multiply: Multiply::Long,
            terms,
            ranges,
        };
        let (sums, program) = sums.narrowest(site)?;

        let coefficients = crate::structure::coefficients(layout.names(), &layout.row(&ranges));
        let rows: Vec<Vec<f64>> = rows.iter().map(|row| layout.row(row)).collect();
        // Coefficients that change at run time would have to be packed at every call.
        let may_pack = self == Self::Narrow && !site.is_live();
        Some(SectionKernel {
            exact: may_pack.then(|| pairs::exact(site, frac, &rows)).flatten(),
            tuning: shared.map(|quantizer| tuning::new(&sums, quantizer)),
            settle: match site.is_live() {
                true => Some(settle::program(site, &sums)?),
                false => None,
            },
            ..SectionKernel::new(coefficients, rows, program, sums.about())
        })
    }
}

/// The largest magnitude of the signal that each coefficient multiplies.
fn bounds(site: &Site) -> [f64; 5] {
    let (x, y) = (site.input.bound, site.output.bound);
    [x, x, x, y, y]
}

impl Sums {
    /// The program with the narrowest sum that range analysis passes.
    fn narrowest(mut self, site: &Site) -> Option<(Self, Program)> {
        match self.rung {
            FixedDirect::Narrow => {
                let short = Self {
                    multiply: Multiply::Short,
                    ..self.clone()
                };
                (short.split_until_it_fits(site)).or_else(|| self.checked(site).ok())
            }
            FixedDirect::Upper { .. } => {
                self.multiply = Multiply::Upper;
                for at in 0..self.terms.main.len() {
                    if self.rest(&self.terms.main[at]) > f64::from(i16::MAX) {
                        self.terms.main[at] = self.split(&self.terms.main[at]);
                    }
                }
                self.checked(site).ok()
            }
            // Giving up a fraction bit is faster than splitting a coefficient, so only `frac_bits`
            // forces a split.
            FixedDirect::Long { .. } if site.filter.frac_bits.is_some() => {
                self.split_until_it_fits(site)
            }
            FixedDirect::Long { .. } => self.checked(site).ok(),
        }
    }

    fn checked(self, site: &Site) -> Result<(Self, Program), Box<Self>> {
        let program = program::write(&self, site);
        match site.fits(&program, &self.layout.row(&self.ranges)) {
            true => Ok((self, program)),
            false => Err(self.into()),
        }
    }

    /// Takes the integer part out of one coefficient after another, until the sum cannot overflow. It
    /// starts where that shrinks the sum most. The output's bits do not change.
    fn split_until_it_fits(mut self, site: &Site) -> Option<(Self, Program)> {
        loop {
            self = match self.checked(site) {
                Ok(found) => return Some(found),
                Err(sums) => *sums,
            };
            let saving = |term: &DirectTerm| {
                (self.rest(term) - self.rest(&self.split(term))) * term.largest(&bounds(site))
            };
            let savings = self.terms.main.iter().map(saving).enumerate();
            let best = savings.max_by(|p, q| p.1.total_cmp(&q.1));
            let (at, _) = best.filter(|&(_, saving)| saving > 0.0)?;
            self.terms.main[at] = self.split(&self.terms.main[at]);
        }
    }

    /// The largest magnitude of a term's coefficient, once its integer part is taken out.
    fn rest(&self, term: &DirectTerm) -> f64 {
        let (low, high) = self.ranges.main[term.coefficient];
        let whole = term.whole as f64 * pow2(self.layout.frac as i32);
        f64::max((low - whole).abs(), (high - whole).abs())
    }

    /// `term` with the nearest integer taken out of its coefficient.
    fn split(&self, term: &DirectTerm) -> DirectTerm {
        let (low, high) = self.ranges.main[term.coefficient];
        DirectTerm {
            whole: ((low + high) / 2.0 / pow2(self.layout.frac as i32)).round() as i64,
            ..*term
        }
    }

    fn about(&self) -> String {
        let is_short = |range: &(f64, f64)| range.1.max(-range.0) < 32768.0;
        let short = self.multiply != Multiply::Long && self.ranges.main.iter().all(is_short);
        let format = fixed_format(if short { 16 } else { 32 }, self.layout.frac as i32);
        let fine = match (self.terms.fine.is_empty(), self.layout.fine_bits) {
            (true, _) => String::new(),
            (false, bits) => format!(", plus fine coefficients with {bits} more fraction bits"),
        };
        let sum = match self.multiply {
            Multiply::Short => "a 32-bit sum",
            Multiply::Upper => "a 32-bit sum of the products' upper bits",
            Multiply::Long => "a 64-bit sum",
        };
        format!("Coefficients in {format}{fine}; {sum}.")
    }
}
