//! Predicts the error of quantized sections from their frequency responses.

use biquad_model::analysis::{Complex, Grid, Path, Transfer, largest, magnitude};

use super::Quantized;
use super::quantized::{Size, transfers};
use crate::program::{Combination, Linear};
use crate::structure::Uncertain;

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
    /// Floats: a bound on the rms rounding error, as a share of `peak` times the rms input.
    pub float_error: f64,
    /// Floats: that error if the roundings are white noise, as they are on a busy signal.
    pub typical_float_error: f64,
    /// The response error to expect, which is `typical_float_error` plus the error of the coefficients.
    pub(super) typical_error: f64,
    /// Fixed point: a bound on the rms error before the output's own rounding, in LSB. It holds for any
    /// sequence of roundings, so it covers bias, dead bands and limit cycles.
    pub(super) inner_noise: f64,
    /// Fixed point: the rms error expected on a busy signal, in LSB.
    pub typical_noise: f64,
    /// The most that the output's own rounding adds.
    pub(super) output_rounding: f64,
}

impl Figures {
    /// What `response_error_db` limits, as a ratio.
    pub fn response_error(&self) -> f64 {
        self.coefficient_error + self.float_error
    }

    /// The worse of the two in each figure.
    pub(super) fn or(self, other: Self) -> Self {
        self.joined(other, f64::max, f64::max)
    }

    /// The figures of a cascade, from what each part adds to them.
    pub(super) fn in_series(parts: impl Iterator<Item = Self>) -> Self {
        let both = |p: Self, q| p.joined(q, |p, q| p + q, libm::hypot);
        parts.reduce(both).unwrap_or_default()
    }

    fn joined(self, other: Self, bounds: fn(f64, f64) -> f64, noises: fn(f64, f64) -> f64) -> Self {
        Self {
            peak: self.peak.max(other.peak),
            coefficient_error: bounds(self.coefficient_error, other.coefficient_error),
            float_error: bounds(self.float_error, other.float_error),
            typical_float_error: noises(self.typical_float_error, other.typical_float_error),
            typical_error: bounds(self.typical_error, other.typical_error),
            inner_noise: bounds(self.inner_noise, other.inner_noise),
            typical_noise: noises(self.typical_noise, other.typical_noise),
            output_rounding: bounds(self.output_rounding, other.output_rounding),
        }
    }

    /// What `noise_dbfs` limits, in LSB rms.
    pub fn noise(&self) -> f64 {
        self.inner_noise + self.output_rounding
    }
}

/// What one section adds to the error of the whole.
#[derive(Clone, Debug, Default)]
pub struct Contribution {
    /// What [`Figures::coefficient_error`] would be if only this section were inexact.
    pub coefficient_error: f64,
    pub float_error: f64,
    pub noise: f64,
    bias: f64,
    variance: f64,
    float_variance: f64,
    output_rounding: f64,
}

/// A filter's response on a grid of frequencies, with the gain before and after each section.
pub struct Spectra {
    pub grid: Grid,
    ideal: Vec<Transfer>,
    pub total: Vec<Complex>,
    /// The gain of the rest of the cascade, if these sections are only a part of it.
    outside: Vec<f64>,
    pub peak: f64,
    pub before: Vec<Vec<f64>>,
    pub after: Vec<Vec<f64>>,
}

impl Spectra {
    /// Without `built`, the ideal sections stand in for it, which is right to first order.
    pub fn new(ideal: &[Transfer], built: Option<&[Transfer]>) -> Self {
        // A built pole that lies close to the ideal one needs no grid points of its own.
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
        let total = product(&grid, ideal);
        let peak = largest(total.iter().copied().map(magnitude));
        Self {
            outside: vec![1.0; total.len()],
            grid,
            ideal: ideal.to_vec(),
            total,
            peak,
            before,
            after,
        }
    }

    /// Makes these sections a part of a longer cascade. `gains` has the gain before them and after them
    /// at each point, and `peak` is the peak gain of the whole.
    pub fn surround(&mut self, gains: &[[f64; 2]], peak: f64) {
        for (at, [ahead, behind]) in gains.iter().enumerate() {
            self.outside[at] = ahead * behind;
            self.before.iter_mut().for_each(|own| own[at] *= ahead);
            self.after.iter_mut().for_each(|own| own[at] *= behind);
        }
        self.peak = peak;
    }

    /// Divides `gains` by the magnitude of `section`'s denominator at each point.
    pub fn over_poles(&self, section: &Transfer, gains: &[f64]) -> Vec<f64> {
        let points = self.grid.points.iter().zip(gains);
        points
            .map(|(point, gain)| gain / section.a.magnitude(point))
            .collect()
    }

    pub fn contribution(&self, index: usize, section: &Quantized) -> Contribution {
        let points = &self.grid.points;
        let (before, after) = (&self.before[index], &self.after[index]);
        let mut part = Contribution {
            output_rounding: section.output_rounding,
            ..Contribution::default()
        };
        for i in 0..points.len() {
            let (built, ideal) = (
                section.transfer.at(&points[i]),
                self.ideal[index].at(&points[i]),
            );
            let error = gap(built, ideal) * before[i] * after[i];
            part.coefficient_error = part.coefficient_error.max(error / self.peak);
        }
        let onward = self.over_poles(&section.transfer, after);
        let mut signals = None;
        for rounding in &section.roundings {
            let numerator = rounding.path.numerator();
            let mut path = onward.clone();
            for i in 0..points.len() {
                path[i] *= numerator.magnitude(&points[i]);
            }
            let most = largest(path.iter().copied()) * SAMPLING_MARGIN;
            match &rounding.size {
                Size::Absolute { spread, bias } => {
                    let typical = 2.0 * spread * UNIFORM_RMS * self.grid.noise_gain(&path);
                    part.noise += spread * most;
                    part.bias += bias * path[0] * rounding.path.dc_gain().signum();
                    part.variance += typical * typical;
                }
                Size::Relative(values) => {
                    let signals = signals.get_or_insert_with(|| Signals::new(self, index, section));
                    let [aligned, apart] = signals.most_rms(values);
                    let typical = apart * self.grid.noise_gain(&path) / self.peak;
                    part.float_error += aligned * most / self.peak;
                    part.float_variance += typical * typical;
                }
            }
        }
        part.bias = part.bias.abs();
        part.noise += part.bias;
        part
    }

    /// The largest distance between the response of `sections` and the ideal one, as a share of the
    /// peak gain.
    pub fn error_of(&self, sections: &[Transfer]) -> f64 {
        let built = product(&self.grid, sections);
        let gaps = (0..built.len()).map(|at| gap(built[at], self.total[at]) * self.outside[at]);
        largest(gaps) / self.peak * SAMPLING_MARGIN
    }

    /// The most that the tolerances of one section can add to that distance.
    pub fn tolerance_of(&self, index: usize, section: &Uncertain) -> f64 {
        let at = |(i, point)| {
            let built = section.transfer.at(point);
            let moved =
                |change: &Transfer| magnitude(change.b.at(point) - built * change.a.at(point));
            let moved: f64 = section.tolerances.iter().map(moved).sum();
            let others: f64 = self.before[index][i] * self.after[index][i];
            moved / section.transfer.a.magnitude(point) * others / self.peak
        };
        largest((0usize..).zip(&self.grid.points).map(at))
    }

    /// The whole filter's figures.
    pub fn figures(&self, built: &[Transfer], parts: &[&Contribution]) -> Figures {
        let sum = |of: fn(&Contribution) -> f64| parts.iter().map(|part| of(part)).sum::<f64>();
        let (bias, output_rounding) = (sum(|part| part.bias), sum(|part| part.output_rounding));
        let final_rms = 2.0 * output_rounding * UNIFORM_RMS;
        let coefficient_error = self.error_of(built);
        let typical_float_error = sum(|part| part.float_variance).sqrt();
        Figures {
            peak: self.peak,
            coefficient_error,
            typical_float_error,
            typical_error: coefficient_error + typical_float_error,
            float_error: sum(|part| part.float_error),
            inner_noise: sum(|part| part.noise),
            typical_noise: (sum(|part| part.variance) + bias * bias + final_rms * final_rms).sqrt(),
            output_rounding,
        }
    }

    /// The figures of `sections` as built, with no approximation to first order.
    pub fn measure(ideal: &[Transfer], sections: &[Quantized]) -> Figures {
        let built = transfers(sections);
        let spectra = Self::new(ideal, Some(&built));
        let part = |(index, section)| spectra.contribution(index, section);
        let parts: Vec<Contribution> = sections.iter().enumerate().map(part).collect();
        spectra.figures(&built, &parts.iter().collect::<Vec<_>>())
    }
}

/// The values within a float section, for a sine of each frequency at the filter's input.
struct Signals<'a> {
    linear: &'a Linear,
    /// The numerator of the path to the section's input, and then to each variable that it remembers.
    numerators: Vec<Vec<Complex>>,
    /// The factor that turns the magnitude of such a numerator into the magnitude of the value.
    scale: Vec<f64>,
}

impl<'a> Signals<'a> {
    fn new(spectra: &Spectra, index: usize, section: &'a Quantized) -> Self {
        let linear = &*section.linear;
        let on_grid = |path: Path| {
            let numerator = path.numerator();
            (spectra.grid.points.iter())
                .map(|point| numerator.at(point))
                .collect()
        };
        Self {
            linear,
            numerators: linear.signal_paths().into_iter().map(on_grid).collect(),
            scale: spectra.over_poles(&section.transfer, &spectra.before[index]),
        }
    }

    fn squared_gains(&self, value: &Combination) -> Vec<f64> {
        let memory = self
            .linear
            .on_memory(value)
            .map(|(at, factor)| (1 + at, factor.high));
        let mut sums = vec![Complex::default(); self.scale.len()];
        for (source, factor) in memory.chain([(0, self.linear.on_input(value))]) {
            for (sum, term) in sums.iter_mut().zip(&self.numerators[source]) {
                sum.re += factor * term.re;
                sum.im += factor * term.im;
            }
        }
        let squared =
            |(sum, scale): (&Complex, &f64)| (sum.re * sum.re + sum.im * sum.im) * scale * scale;
        sums.iter().zip(&self.scale).map(squared).collect()
    }

    /// A bound on the rms of a weighted sum of the magnitudes of `values`, for any input of rms one;
    /// and what it would be if they were independent, each spread evenly up to its weight.
    ///
    /// By Cauchy and Schwarz, (Σ uᵢ|vᵢ|)² ≤ (Σ uᵢpᵢ)(Σ uᵢvᵢ²/pᵢ) for any positive pᵢ. With each
    /// value's peak gain as pᵢ, values that peak at different frequencies do not add up in full.
    fn most_rms(&self, values: &[(f64, Combination)]) -> [f64; 2] {
        let (mut peaks, mut squares) = (0.0, vec![0.0; self.scale.len()]);
        let mut powers = squares.clone();
        for (share, value) in values {
            let gains = self.squared_gains(value);
            let peak = largest(gains.iter().copied()).sqrt();
            if peak > 0.0 {
                peaks += share * peak;
                for i in 0..gains.len() {
                    squares[i] += share * gains[i] / peak;
                    powers[i] += share * share * gains[i] / 3.0;
                }
            }
        }
        [
            (peaks * largest(squares)).sqrt() * SAMPLING_MARGIN,
            largest(powers).sqrt(),
        ]
    }
}

// Complex arithmetic is spelled out because the generic kind is slow in a macro's unoptimised build.

fn gap(p: Complex, q: Complex) -> f64 {
    magnitude(Complex {
        re: p.re - q.re,
        im: p.im - q.im,
    })
}

fn product(grid: &Grid, sections: &[Transfer]) -> Vec<Complex> {
    let at = |point| {
        let mut p = sections[0].at(point);
        for section in &sections[1..] {
            let h = section.at(point);
            p = Complex {
                re: p.re * h.re - p.im * h.im,
                im: p.re * h.im + p.im * h.re,
            };
        }
        p
    };
    grid.points.iter().map(at).collect()
}
