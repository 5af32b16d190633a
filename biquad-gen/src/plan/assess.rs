//! Predicts the error of quantized sections from their frequency responses.

use std::f64::consts::PI;

use super::{Quantized, Size, Spectrum};
use crate::analysis::{Complex, Grid, Transfer, largest, magnitude};

/// The rms of an error spread evenly over one LSB.
const UNIFORM_RMS: f64 = 0.288_675_134_594_812_9;
/// Covers a peak that falls between two points of the grid.
const SAMPLING_MARGIN: f64 = 1.01;

/// The predicted error of a whole filter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// The peak gain of the ideal filter.
    pub peak: f64,
    /// The largest abs(H_built − H_ideal), as a share of `peak`.
    pub coefficient_error: f64,
    /// Where that is, in radians a sample.
    pub worst_at: f64,
    /// Floats: rms rounding error, as a share of `peak` times the rms input.
    pub float_error: f64,
    /// Fixed point: a bound on the rms error ahead of the output's own rounding, in LSB. It holds
    /// however the roundings conspire, so it covers bias, dead bands and limit cycles.
    pub(super) inner_noise: f64,
    /// Fixed point: the rms error expected on a busy signal, in LSB.
    pub typical_noise: f64,
    /// The most that the output's own rounding adds.
    pub(super) output_rounding: f64,
    /// A constant input calls for a whole number of LSB at the output.
    whole_dc_gain: bool,
}

impl Figures {
    /// What `response_error_db` limits, as a ratio.
    pub fn response_error(&self) -> f64 {
        self.coefficient_error + self.float_error
    }

    /// What `noise_dbfs` limits, in LSB rms.
    pub fn noise(&self) -> f64 {
        // A constant output can sit half an LSB off for ever, unless it ought to be a whole number.
        let moving = if self.whole_dc_gain {
            UNIFORM_RMS + self.inner_noise
        } else {
            0.5
        };
        self.inner_noise + moving.min(self.output_rounding)
    }
}

/// What one section adds to the error of the whole.
#[derive(Clone, Debug, Default)]
pub struct Share {
    response: Vec<Complex>,
    /// As [`Figures::coefficient_error`], were this the only inexact section.
    pub coefficient_error: f64,
    doubt: f64,
    pub float_error: f64,
    pub noise: f64,
    bias: f64,
    variance: f64,
}

/// A filter's surroundings for each of its sections.
pub struct Frame {
    grid: Grid,
    ideal: Vec<Vec<Complex>>,
    total: Vec<Complex>,
    peak: f64,
    /// The gain ahead of, and behind, each section.
    before: Vec<Vec<f64>>,
    after: Vec<Vec<f64>>,
}

impl Frame {
    /// Without `built`, the ideal sections stand in for it, which is right to first order.
    pub fn new(ideal: &[Transfer], built: Option<&[Transfer]>) -> Self {
        // A pole that barely moved is resolved by the ideal one's points.
        let moved = |(built, ideal): (&Transfer, &Transfer)| {
            let [(distance, angle), (wanted, at)] = [built, ideal].map(|t| t.a.poles()[0]);
            ((distance - wanted).abs() + (angle - at).abs() > 0.05 * wanted).then_some(built.a)
        };
        let extra = built.unwrap_or(&[]).iter().zip(ideal).filter_map(moved);
        let grid = Grid::new(ideal.iter().map(|section| section.a).chain(extra));
        let gains: Vec<Vec<f64>> = built
            .unwrap_or(ideal)
            .iter()
            .map(|section| grid.gains(section))
            .collect();
        let running = |gains: &mut dyn Iterator<Item = &Vec<f64>>| -> Vec<Vec<f64>> {
            let step = |product: &mut Vec<f64>, gain: &Vec<f64>| {
                let next = product.iter().zip(gain).map(|(p, g)| p * g).collect();
                Some(std::mem::replace(product, next))
            };
            gains.scan(vec![1.0; grid.points.len()], step).collect()
        };
        let before = running(&mut gains.iter());
        let mut after = running(&mut gains.iter().rev());
        after.reverse();
        let ideal: Vec<Vec<Complex>> = ideal.iter().map(|section| sample(&grid, section)).collect();
        let total = product(ideal.iter());
        let peak = largest(total.iter().copied().map(magnitude));
        Self {
            grid,
            ideal,
            total,
            peak,
            before,
            after,
        }
    }

    pub fn share(&self, index: usize, section: &Quantized) -> Share {
        let points = &self.grid.points;
        let (before, after) = (&self.before[index], &self.after[index]);
        let mut share = Share {
            response: sample(&self.grid, &section.transfer),
            ..Share::default()
        };
        let poles: Vec<f64> = points
            .iter()
            .map(|point| 1.0 / section.transfer.a.magnitude(point))
            .collect();
        for (i, point) in points.iter().enumerate() {
            let (built, ideal) = (share.response[i], self.ideal[index][i]);
            let mut doubt = 0.0;
            for change in &section.doubts {
                doubt += magnitude(change.b.at(point) - built * change.a.at(point)) * poles[i];
            }
            let others = before[i] * after[i] / self.peak;
            let gap = magnitude(Complex {
                re: built.re - ideal.re,
                im: built.im - ideal.im,
            });
            share.doubt = share.doubt.max(doubt * others);
            share.coefficient_error = share.coefficient_error.max((gap + doubt) * others);
        }
        let gains = |spectrum: &Spectrum, beyond: &[f64]| {
            let mut gains = vec![0.0; points.len()];
            for i in 0..points.len() {
                gains[i] = poles[i] * beyond[i];
                for zeros in &spectrum.zeros {
                    gains[i] *= zeros.magnitude(&points[i]);
                }
            }
            gains
        };
        for rounding in &section.roundings {
            let path = gains(&rounding.path, after);
            match &rounding.size {
                Size::Absolute { spread, bias } => {
                    let typical = 2.0 * spread * UNIFORM_RMS * self.grid.noise_gain(&path);
                    share.noise += spread * largest(path.iter().copied()) * SAMPLING_MARGIN
                        + bias.abs() * path[0];
                    share.bias += bias.abs() * path[0];
                    share.variance += typical * typical;
                }
                Size::Relative(signals) => {
                    let mut size = vec![0.0; points.len()];
                    for signal in signals {
                        size.iter_mut()
                            .zip(gains(signal, before))
                            .for_each(|(sum, g)| *sum += g * g);
                    }
                    let error = self.float_error(&size, &path) / self.peak;
                    share.float_error = libm::hypot(share.float_error, error);
                }
            }
        }
        share
    }

    /// The rms output error for the worst input of unit rms, given the squared bound on a rounding
    /// for a sine at each frequency, and its path.
    ///
    /// A busy input makes the rounding white. A sine of period P makes it periodic, with about 2/P
    /// of its power at each harmonic. A constant makes it constant: that is the dead band.
    fn float_error(&self, squared_size: &[f64], path: &[f64]) -> f64 {
        let last = path.len() - 1;
        let white = largest(squared_size.iter().copied()).sqrt() * self.grid.noise_gain(path);
        let mut tone = 0.0;
        for (i, point) in self.grid.points.iter().enumerate() {
            let concentration = point.w.min(PI - point.w) / PI;
            tone = f64::max(tone, squared_size[i] * concentration * path[i] * path[i]);
        }
        let stuck = [0, last].map(|end| 1.5 * squared_size[end].sqrt() * path[end]);
        largest([white, tone.sqrt(), stuck[0], stuck[1]])
    }

    /// The whole filter's figures. `output_rounding` is half an LSB if the output is rounded.
    pub fn figures(&self, shares: &[&Share], output_rounding: f64) -> Figures {
        let built = product(shares.iter().map(|share| &share.response));
        let mut worst = (0.0, 0.0);
        for (i, (built, ideal)) in built.iter().zip(&self.total).enumerate() {
            let error = magnitude(Complex {
                re: built.re - ideal.re,
                im: built.im - ideal.im,
            });
            if error > worst.0 {
                worst = (error, self.grid.points[i].w);
            }
        }
        let sum = |of: fn(&Share) -> f64| shares.iter().map(|share| of(share)).sum::<f64>();
        let final_rms = 2.0 * output_rounding * UNIFORM_RMS;
        let bias = sum(|share| share.bias);
        let dc_gain = self.total[0].re;
        Figures {
            peak: self.peak,
            coefficient_error: worst.0 / self.peak * SAMPLING_MARGIN + sum(|share| share.doubt),
            worst_at: worst.1,
            float_error: sum(|share| share.float_error * share.float_error).sqrt(),
            inner_noise: sum(|share| share.noise),
            typical_noise: (sum(|share| share.variance) + bias * bias + final_rms * final_rms)
                .sqrt(),
            output_rounding,
            whole_dc_gain: (dc_gain - dc_gain.round()).abs() < 1e-6,
        }
    }

    /// The figures of `sections` as built, with nothing taken to first order.
    pub fn measure(ideal: &[Transfer], sections: &[Quantized], output_rounding: f64) -> Figures {
        let built: Vec<Transfer> = sections.iter().map(|section| section.transfer).collect();
        let frame = Self::new(ideal, Some(&built));
        let shares: Vec<Share> = sections
            .iter()
            .enumerate()
            .map(|(k, section)| frame.share(k, section))
            .collect();
        frame.figures(&shares.iter().collect::<Vec<_>>(), output_rounding)
    }
}

fn sample(grid: &Grid, section: &Transfer) -> Vec<Complex> {
    grid.points.iter().map(|point| section.at(point)).collect()
}

fn product<'a>(mut responses: impl Iterator<Item = &'a Vec<Complex>>) -> Vec<Complex> {
    let mut product = responses.next().cloned().unwrap_or_default();
    for response in responses {
        // Spelled out because generic complex arithmetic is slow in a macro's unoptimised build.
        for (p, h) in product.iter_mut().zip(response) {
            *p = Complex {
                re: p.re * h.re - p.im * h.im,
                im: p.re * h.im + p.im * h.re,
            };
        }
    }
    product
}
