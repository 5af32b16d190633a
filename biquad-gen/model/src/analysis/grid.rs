//! Frequencies that resolve every resonance of a cascade.

use std::f64::consts::PI;

use super::{Complex, Point, Poly, Transfer, dip};

/// Points from 0 to π, spaced evenly in the phase of the all-pass filter with the given poles.
///
/// A rational function with those poles changes by at most its own peak for each radian of that
/// phase (Bernstein's inequality, as extended by Borwein and Erdélyi). So its true peak is at most
/// [`Grid::PEAK_MARGIN`] times its largest value on the grid, and in practice within 0.5%.
#[derive(Clone, Debug)]
pub struct Grid {
    pub points: Vec<Point>,
}

impl Grid {
    /// A step spans at most 0.1 / 0.75² rad, and the peak is within half a step of a point.
    pub const PEAK_MARGIN: f64 = 1.11;

    pub fn new(denominators: impl IntoIterator<Item = Poly>) -> Self {
        // Two poles at the origin stand for a numerator with no denominator of its own.
        let mut poles = vec![(1.0, 0.0, 1.0); 2];
        for (distance, angle) in denominators.into_iter().flat_map(Poly::poles) {
            let (sin, cos) = libm::sincos(angle / 2.0);
            poles.push((distance.clamp(1e-14, 1.0), sin, cos));
        }
        let (mut points, mut w) = (Vec::new(), 0.0);
        while w < PI {
            points.push(Point::new(w));
            let (sin, cos) = libm::sincos(w / 2.0);
            let (mut phase_rate, mut nearest) = (0.0, f64::INFINITY);
            for &(distance, pole_sin, pole_cos) in &poles {
                let half_chord = sin * pole_cos - cos * pole_sin;
                let squared =
                    distance * distance + 4.0 * (1.0 - distance) * half_chord * half_chord;
                phase_rate += distance * (2.0 - distance) / squared;
                if squared < nearest {
                    nearest = squared;
                }
            }
            w += f64::min(0.1 / phase_rate, 0.25 * libm::sqrt(nearest)).max(w * f64::EPSILON);
        }
        points.push(Point::new(PI));
        Self { points }
    }

    pub fn for_cascade(sections: &[Transfer]) -> Self {
        Self::new(sections.iter().map(|section| section.a))
    }

    /// The response of a cascade at each point.
    pub fn response(&self, sections: &[Transfer]) -> Vec<Complex> {
        let at = |point| sections.iter().map(|section| section.at(point)).product();
        self.points.iter().map(at).collect()
    }

    /// The magnitude of one section at each point.
    pub fn gains(&self, section: &Transfer) -> Vec<f64> {
        self.points
            .iter()
            .map(|point| magnitude(section.at(point)))
            .collect()
    }

    /// The largest gain of a cascade.
    pub fn peak(&self, sections: &[Transfer]) -> f64 {
        largest(self.response(sections).into_iter().map(magnitude))
    }

    /// The same to many digits, by a search around each point that is a local peak.
    pub fn exact_peak(&self, sections: &[Transfer]) -> f64 {
        let gain = |w: f64| gain(sections, w);
        let gains: Vec<f64> = self.points.iter().map(|point| gain(point.w)).collect();
        let roughly = largest(gains.iter().copied());
        let refined = |(points, gains): (&[Point], &[f64])| {
            if gains[1] < gains[0].max(gains[2]).max(roughly / Self::PEAK_MARGIN) {
                return roughly;
            }
            gain(dip(points[0].w, points[2].w, |w| -gain(w))).max(roughly)
        };
        largest(self.points.windows(3).zip(gains.windows(3)).map(refined))
    }

    /// The rms gain for white noise of a filter with these magnitudes.
    pub fn noise_gain(&self, gains: &[f64]) -> f64 {
        let area: f64 = (self.points.windows(2).zip(gains.windows(2)))
            .map(|(at, gain)| (at[1].w - at[0].w) * (gain[0] * gain[0] + gain[1] * gain[1]) / 2.0)
            .sum();
        libm::sqrt(area / PI)
    }
}

/// A few frequencies around each pole, and DC and fs/2. They are for searches that a whole grid would
/// make too slow.
pub fn landmarks(sections: &[Transfer]) -> Vec<f64> {
    let mut frequencies = vec![0.0, PI];
    for (distance, angle) in sections.iter().flat_map(|section| section.a.poles()) {
        let near = [-2.5, -1.0, -0.4, 0.0, 0.4, 1.0, 2.5].map(|k| angle + k * distance);
        frequencies.extend(
            near.into_iter()
                .filter(|&w| angle >= 0.0 && 0.0 < w && w < PI),
        );
    }
    frequencies
}

/// The gain of a cascade at `w` radians a sample.
pub fn gain(sections: &[Transfer], w: f64) -> f64 {
    gain_at(sections, &Point::new(w))
}

pub fn gain_at(sections: &[Transfer], point: &Point) -> f64 {
    let gains = sections.iter().map(|section| magnitude(section.at(point)));
    gains.product()
}

pub fn magnitude(value: Complex) -> f64 {
    // IEEE 754 fixes the square root's result, so std's is the same on every host.
    (value.re * value.re + value.im * value.im).sqrt()
}

/// The largest of some magnitudes; zero if there are none.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_peak_and_noise_gain_of_a_sharp_resonator() {
        for (radius, angle) in [(0.999_99, 1e-3), (0.9, 1.0), (0.999, 3.0)] {
            let (a1, a2) = (-2.0 * radius * libm::cos(angle), radius * radius);
            // This band-pass has a peak gain of exactly 1 and a noise power gain of b0.
            let b0 = (1.0 - a2) / 2.0;
            let section = Transfer {
                b: Poly::new([b0, 0.0, -b0]),
                a: Poly::new([1.0, a1, a2]),
            };
            let grid = Grid::for_cascade(&[section]);
            assert!((0.995..=1.0 + 1e-9).contains(&grid.peak(&[section])));
            assert!((grid.noise_gain(&grid.gains(&section)) / b0.sqrt() - 1.0).abs() < 0.03);
        }
    }
}
